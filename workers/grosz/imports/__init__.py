"""Users' files to events.

This package owns every input format. What always holds:

- A file is recognised by its content, and no content raises: a bad row or file becomes a message with a `problem`.
- JSON Lines pass through unparsed, byte for byte.
- An event depends only on what its rows say, never on the file's name or the form in which it was saved.
- A value with two readings is a problem, unless the file itself settles it. What is left out gets a remark.

A file goes through `containers` (bytes to rows), `tables` (rows to `cells` under known headings), `formats` (cells to
drafts of events) and `drafts` (drafts to messages). `inputs` and `files` lead it there.
"""

from grosz.imports.inputs import read_inputs
from grosz.imports.message import Message

__all__ = ["Message", "read_inputs"]
