"""Every limit on input. docs/files.md lists them."""

MB = 1_000_000

LINE_BYTES = 1 * MB
FOLDER_DEPTH = 20

FILE_BYTES = 500 * MB
"""Of any file but JSON Lines, which may have any size."""
ROWS = 5_000_000
COLUMNS = 500
ROW_LINES = 20
"""Lines in one CSV row, where cells hold line breaks."""
CELL_CHARACTERS = 500
HEADING_ROWS = 50
"""How far down the headings are looked for."""
SAMPLE_ROWS = 5_000
"""How many rows are consulted about a column's decimal mark and date order."""

WORKBOOK_UNPACKED_BYTES = 250 * MB
WORKBOOK_PACKING_RATIO = 200
WORKBOOK_PARTS = 1_000
WORKBOOK_ELEMENTS = 1_000_000
WORKBOOK_ELEMENTS_A_BYTE = 5
"""Of its packed size, where that allows more. What spreadsheets save has about one."""
WORKBOOK_SETTINGS_ELEMENTS = 500_000
"""Outside rows and texts: styles, merged cells, names. They are all held at once."""
WORKSHEET_ROWS = 1 << 20

JSON_CHARACTERS = 50 * MB
"""Of a JSON document, which is held whole."""

XML_DEPTH = 40
XML_RECORD_ELEMENTS = 100_000
"""In a CSIRE record, a statement's entry, and in a workbook's row or text."""
XML_TEXT_CHARACTERS = 1 * MB
"""From one tag to the next."""
