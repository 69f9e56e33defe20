"""The stages of reading a file of positions: tables, columns, rows, totals."""
