"""Tables of cells, from and to CSV, workbooks and data frames."""
