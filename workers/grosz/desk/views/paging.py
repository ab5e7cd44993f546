"""Lists, a page at a time."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from pydantic import BaseModel, Field

T = TypeVar("T")
R = TypeVar("R")
PAGE_ROWS = 25
_LARGEST = 10**18


class Paged(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="Asks for the page after this one. Null on the last.")


def page_of(rows: Sequence[R], key: Callable[[R], object], size: int = PAGE_ROWS) -> tuple[Sequence[R], str | None]:
    """Of rows that were fetched with one to spare."""
    return rows[:size], str(key(rows[size - 1])) if len(rows) > size else None


def slice_of(rows: Sequence[R], after: str, size: int = PAGE_ROWS) -> tuple[Sequence[R], str | None]:
    """Of rows that are all at hand."""
    start = position(after)
    return rows[start : start + size], str(start + size) if len(rows) > start + size else None


def position(after: str, default: int = 0) -> int:
    return min(int(after[:19]), _LARGEST) if after.isascii() and after.isdigit() else default
