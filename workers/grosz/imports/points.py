"""Which point a meter file is about, where it does not say."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from grosz.imports.cells import words
from grosz.imports.message import BadFileError, BadValueError, Message, shown

# The GS1 numbers of electricity and gas points.
_ID_IN_NAME = re.compile(r"(?<!\d)(?:590\d{15}|8018590\d{15})(?!\d)", re.ASCII)


def default_point(*, given: str | None, file_name: str, known: Callable[[], frozenset[str]]) -> str:
    """The point given, else the one in the file's name, else the only one that the input's contracts have."""
    found = {given} if given else set(_ID_IN_NAME.findall(file_name)) or _named(known(), file_name) or known()
    if len(found) != 1:
        cause = f"it could be any of {len(found)}" if found else "the input has no contract to take one from"
        raise BadFileError(f"it names no point, and {cause}. Give --point, or put the point's id in the file's name")
    (point,) = found
    try:
        return words.point_id(point)
    except BadValueError as error:
        raise BadFileError(f"its point would be {shown(point)}, but {error}") from error


def _named(points: frozenset[str], file_name: str) -> set[str]:
    """A short id could be in a name by chance, as `2026` would."""
    candidates = (point for point in points if len(point) > 4 and point in file_name)
    return {point for point in candidates if re.search(rf"(?<![^\W_]){re.escape(point)}(?![^\W_])", file_name)}


def in_events(messages: Iterable[Message]) -> Iterator[str]:
    """The points of the contracts among JSON Lines. A bad line is for whoever parses it to reject."""
    for message in messages:
        if b"contract.signed" in message.value:
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                ids = [point["id"] for point in json.loads(message.value)["data"]["points"]]
                yield from (point for point in ids if isinstance(point, str))
