"""Which layout a row of headings announces."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from grosz.imports.cells.words import fold
from grosz.imports.containers.rows import RawRow


class Column(NamedTuple):
    headings: str
    """Joined by `|`. Case, accents, spaces and punctuation do not count."""
    units: str = ""
    """What may follow the heading or a value. A heading with any other unit is not this column."""
    small: bool = False
    """Its values often have three decimals and seldom reach a thousand, so `1,250` is one and a quarter."""
    any_word: bool = False
    """In it, `total` or `suma` is a value, and does not mark a row of totals."""


@dataclass(frozen=True, eq=False)
class Headings:
    """The columns that a kind of table may have."""

    name: str
    columns: Mapping[str, Column]
    needs: Sequence[str]
    """The fields that it must have. `a|b` is either."""
    is_export: bool = False
    """Another system writes it, so columns that we do not use are no surprise."""
    by_position: Sequence[str] = ()
    """The fields of its first columns, for a layout whose own words for them are not known."""
    is_suggested: bool = True
    """Whether headings that fall short of it may be told what they lack."""

    @cached_property
    def fields_by_heading(self) -> dict[str, str]:
        return {
            fold(heading + unit): field
            for field, column in self.columns.items()
            for heading in column.headings.split("|")
            for unit in ("", *column.units.split("|"))
        }


H_co = TypeVar("H_co", bound=Headings, covariant=True)


class HeadingRow(NamedTuple, Generic[H_co]):
    layout: H_co
    row: RawRow
    fields: dict[int, str]
    """By the column's index."""

    @property
    def missing(self) -> list[str]:
        present = set(self.fields.values())
        return [need for need in self.layout.needs if present.isdisjoint(need.split("|"))]

    @property
    def rank(self) -> tuple[bool, int]:
        return not self.missing, len(set(self.fields.values())) - len(self.missing)

    def complaint(self) -> str:
        """What it lacks."""
        needs = [" or ".join(map(self._usual_heading, need.split("|")[:3])) for need in self.missing[:5]]
        return (
            f"row {self.row.line} looks like the headings of {self.layout.name}, "
            f"but has no column {', and no '.join(needs)}. Add or rename it"
        )

    def _usual_heading(self, field: str) -> str:
        return repr(self.layout.columns[field].headings.split("|")[0])


def best_header(rows: Iterable[RawRow], layouts: Sequence[H_co]) -> HeadingRow[H_co] | None:
    """The first complete header, else the nearest miss."""
    nearest: list[HeadingRow[H_co]] = []
    for row in rows:
        if header := max(_candidates(row, layouts), key=lambda header: header.rank, default=None):
            if not header.missing:
                return header
            nearest.append(header)
    return max(nearest, key=lambda header: header.rank, default=None)


def _candidates(row: RawRow, layouts: Sequence[H_co]) -> Iterator[HeadingRow[H_co]]:
    keys = [(index, fold(cell)) for index, cell in enumerate(row.cells) if cell]
    for layout in layouts:
        fields = {index: layout.fields_by_heading[key] for index, key in keys if key in layout.fields_by_heading}
        if len(fields) >= 2 and (layout.is_suggested or not HeadingRow(layout, row, fields).missing):
            unnamed = {index: field for index, field in enumerate(layout.by_position) if field not in fields.values()}
            yield HeadingRow(layout, row, unnamed | fields if len(fields) > len(layout.needs) // 2 else fields)
