"""Tables as people keep them, in CSV files or workbooks.

A `sheet` finds the columns among the rows of a source (`csv_text` or `workbook`), and reads their
`numbers`. `writing` adds rows; for a workbook it goes through `workbook_edit`.
"""
