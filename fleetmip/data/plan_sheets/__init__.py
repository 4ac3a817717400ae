"""Reading a plan back from its own workbook or CSV file, after someone has moved rows in it."""
