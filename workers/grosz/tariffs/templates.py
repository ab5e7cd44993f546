"""Files for a retailer to fill in: a new configuration folder, and the rates that must follow those that run out."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from grosz.dates import DAY
from grosz.tariffs.dated import Dated
from grosz.tariffs.endings import Ending
from grosz.tariffs.loader import SHIPPED

_NOT_FIGURES = {"from", "until", "grade", "unconfirmed"}
_SELLER = """\
# Who issues the invoices. Put your own details in place of the sample's, and then take out each `is_sample`.
"""
_SETTINGS = """\
# How Grosz bills. After a change, run `grosz migrate` and restart the workers.
"""
_OFFERS = """\
# Your own offers, beside the shipped ones. Prices are net złoty: a kWh, or a month for fees.
# Contracts with prices of their own need nothing here: they sign for the shipped offer `fixed`.
# To use this example, take the `#` off its lines.

# [offers.my-indexed]
# model = "indexed"
# name = "Prąd z giełdy"
# from = 2026-01-01
# prices = [{ from = 2026-01-01, set = { cost_component = 0.3000, trade_fee = 10.00 } }]
"""
_RATES = """\
# The networks' rates. Most of the shipped ones are second-hand: check those that you bill, with `grosz tariffs`.
# An entry here replaces the shipped one of the same date, and ends with its year unless it has `until`.
# `grosz tariffs --write FILE` lists those that run out, ready to fill in.

# [distribution.operators.tauron.groups.G11]
# variable = [{ from = 2026-01-01, values = { total = 0.2464 } }]
"""
_TO_FILL_IN = """\
# The rates that must follow those that run out. Grosz invents none.
# For each that you bill, take the `#` off its line and put the new figure in place of each `?`.
# Then put this file in your configuration folder, and run `grosz migrate`.
"""


def new_folder() -> dict[str, str]:
    """Each file's text. It loads as it is, and bills as the shipped files do, but that restatements wait."""
    seller, settings = ((SHIPPED / name).read_text("utf-8") for name in ("seller.toml", "settings.toml"))
    return {
        "seller.toml": _SELLER + seller.partition("\n")[2],
        "settings.toml": _SETTINGS + re.sub(r"(?m)^(restatement_needs_approval) = false", r"\1 = true", settings),
        "offers.toml": _OFFERS,
        "rates.toml": _RATES,
    }


def next_rates(endings: Sequence[Ending]) -> str:
    """It loads as it is, and adds nothing until it is filled in."""
    lines = [_TO_FILL_IN]
    in_order = sorted(endings, key=lambda ending: ending.table.place[:-1])
    for section, of_section in groupby(in_order, key=lambda ending: ending.table.place[:-1]):
        lines.append(f"[{'.'.join(map(_key, section))}]")
        lines += (line for ending in of_section for line in _entry(ending))
        lines.append("")
    return "\n".join(lines)


def _entry(ending: Ending) -> Iterator[str]:
    last = [step for step in ending.table.steps if step.until == ending.last_day][-1]
    yield f"# To {ending.last_day} it is: {figures_of(last)}"
    blanks = _pairs(_figures(last), is_blank=True)
    yield f"# {_key(ending.table.place[-1])} = [{{ from = {ending.last_day + DAY}, {blanks} }}]"


def figures_of(step: Dated) -> str:
    return _pairs(_figures(step), is_blank=False)


def _figures(step: Dated) -> dict[str, object]:
    return {name: value for name, value in step.model_dump(exclude_none=True).items() if name not in _NOT_FIGURES}


def _pairs(table: dict[str, object], *, is_blank: bool) -> str:
    return ", ".join(f"{_key(name)} = {_value(value, is_blank=is_blank)}" for name, value in table.items())


def _value(value: object, *, is_blank: bool) -> str:
    if isinstance(value, dict):
        return f"{{ {_pairs(value, is_blank=is_blank)} }}"
    if is_blank:
        return "?"
    if isinstance(value, tuple):
        return f"[{', '.join(_value(each, is_blank=False) for each in value)}]"
    return json.dumps(value) if isinstance(value, str) else str(value)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name)
