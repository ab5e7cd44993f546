"""Every limit on input. docs/files.md lists them."""

LINE_BYTES = 1_000_000
FOLDER_DEPTH = 20
