"""What a format declares about a file that is not a table, such as an XML message."""

from collections.abc import Callable, Iterable
from typing import IO, NamedTuple

from grosz.imports.containers.encoding import text_encoding
from grosz.imports.drafts import Outcome
from grosz.imports.remarks import Remarks


class DocumentFormat(NamedTuple):
    recognises: Callable[[str], bool]
    """Whether the start of a file's text is of this format."""
    read: Callable[[Iterable[str], Remarks], Iterable[Outcome]]
    """Takes the decoded text, in pieces that may end anywhere."""
    encoding: Callable[[IO[bytes]], str] = text_encoding
