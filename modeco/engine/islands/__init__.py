"""Islands: populations that stay on the workers for several generations. See docs/methods/islands.md."""
