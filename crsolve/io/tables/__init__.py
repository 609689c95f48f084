"""From delimited text and workbooks to columns of cells."""
