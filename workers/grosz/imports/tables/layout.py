"""What a format declares about its table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from grosz.imports.drafts import Outcome
from grosz.imports.tables.headings import Headings
from grosz.imports.tables.table import InputTable


@dataclass(frozen=True, eq=False, kw_only=True)
class TableLayout(Headings):
    """The headings by which a table is known, and its reader."""

    read: Callable[[InputTable], Iterable[Outcome]]
