"""Tables of cells, headings and numbers: read from CSV, workbooks and data frames, and written as text."""
