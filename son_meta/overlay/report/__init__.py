"""A report on a design: one plain description, written as a page or as a workbook."""
