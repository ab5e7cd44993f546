"""Reads the shipped TOML files, and lays a retailer's own over them."""

import tomllib
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from grosz.errors import GroszError
from grosz.tariffs.rulebook import Rulebook

SHIPPED = Path(__file__).parent / "data"
Tree = dict[str, Any]
Place = tuple[str, ...]


def load_rulebook(*folders: Path) -> Rulebook:
    """Later folders stand over earlier ones: a value replaces a value, and a dated entry that of the same date."""
    tree: Tree = {}
    origins: dict[Place, Path] = {}
    for folder in (SHIPPED, *folders):
        layer = _Layer(origins)
        for file in _files(folder):
            layer.add(tree, _read(file), file)
    _give_offers_their_defaults(tree)
    try:
        return Rulebook.model_validate(tree)
    except ValidationError as error:
        raise GroszError("\n".join(_faults(error, tree, origins, folders))) from None


def _files(folder: Path) -> list[Path]:
    # A mounted Kubernetes ConfigMap keeps a second copy of each file in a hidden folder.
    found = [file for file in folder.rglob("*.toml") if not str(file.relative_to(folder)).startswith(".")]
    if not found:
        raise GroszError(f"{folder} is not a folder with .toml files; see docs/tariffs.md")
    return sorted(found)


def _read(file: Path) -> Tree:
    try:
        return tomllib.loads(file.read_text("utf-8-sig"), parse_float=Decimal)
    except (OSError, ValueError) as error:
        raise GroszError(f"{file}: {error}") from None


class _Layer:
    """One folder. Its files may not contradict each other, as their order means nothing."""

    def __init__(self, origins: dict[Place, Path]) -> None:
        self._origins = origins
        self._stated: dict[Place, Path] = {}

    def add(self, tree: Tree, addition: Tree, file: Path, place: Place = ()) -> None:
        if not place and "seller" in addition and self._origins.get(("seller",), file).parent == SHIPPED:
            # Nothing of the sample seller may linger on a real one's invoices.
            tree["seller"] = {}
        for key, value in addition.items():
            here = (*place, key)
            if isinstance(value, dict) and isinstance(tree.setdefault(key, {}), dict):
                self._origins[here] = file
                self.add(tree[key], value, file, here)
            elif _is_schedule(value):
                self._add_entries(tree, value, file, here)
            else:
                self._claim(here, file)
                tree[key] = value

    def _add_entries(self, tree: Tree, entries: list[Tree], file: Path, place: Place) -> None:
        dates = [entry["from"] for entry in entries]
        for day in dates:
            self._claim((*place, str(day)), file)
        earlier = tree[place[-1]] if _is_schedule(tree.get(place[-1])) else []
        tree[place[-1]] = [entry for entry in earlier if entry["from"] not in dates] + entries

    def _claim(self, place: Place, file: Path) -> None:
        if place in self._stated:
            raise GroszError(f"{file}: {'.'.join(place)} is already stated in {self._stated[place]}")
        self._stated[place] = self._origins[place] = file


def _is_schedule(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(e, dict) and "from" in e for e in value)


def _give_offers_their_defaults(tree: Tree) -> None:
    defaults, offers = tree.pop("deadlines"), tree["offers"]
    for offer in offers.values() if isinstance(offers, dict) and isinstance(defaults, dict) else ():
        if isinstance(offer, dict) and isinstance(own := offer.get("deadlines", {}), dict):
            offer["deadlines"] = defaults | own


def _faults(error: ValidationError, tree: Tree, origins: dict[Place, Path], folders: tuple[Path, ...]) -> Iterable[str]:
    for fault in error.errors(include_url=False)[:10]:
        place = _named(fault["loc"], tree)
        known = (origins[place[:n]] for n in range(len(place), 0, -1) if place[:n] in origins)
        file = next(known, folders[-1] if folders else SHIPPED)
        text = {"extra_forbidden": "not a known key", "missing": "missing"}.get(fault["type"], fault["msg"])
        yield ": ".join(filter(None, (str(file), ".".join(place), text.removeprefix("Value error, "))))


def _named(location: tuple[int | str, ...], tree: Tree) -> Place:
    """An entry of a schedule is named by its date, as its position changes with the merge."""
    names, node = [], tree
    for step in location:
        try:
            node = node[step]  # type: ignore[index]
        except (KeyError, IndexError, TypeError):
            node = {}
        names.append(str(node.get("from", step) if isinstance(step, int) and isinstance(node, dict) else step))
    return tuple(names)
