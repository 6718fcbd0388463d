"""Text as editors, spreadsheets and consoles leave it.

`encoding` gives the characters, `cells` splits lines, and `table` is the model that lists, series
and MacaulayLab's problems are read from. `displays`, `documents` and `workbook` bring pasted
output, JSON and .xlsx to that model. None of them knows what the numbers mean.
"""
