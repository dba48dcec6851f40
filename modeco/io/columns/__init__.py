"""What the columns of a table mean: headings, numbers, times, places and links."""
