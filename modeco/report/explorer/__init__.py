"""The page that `modeco show` writes. Its HTML, CSS and JavaScript are in assets/."""
