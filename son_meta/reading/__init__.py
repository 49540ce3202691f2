"""Reading text, tables and workbooks as people save them. It knows no problem."""
