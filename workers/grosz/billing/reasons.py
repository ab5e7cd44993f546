"""Reasons are said to staff in English, and to customers in Polish."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple


class Reason(NamedTuple):
    en: str
    pl: str


def polish(day: date) -> str:
    return f"{day:%d.%m.%Y}"


def polish_money(amount: Decimal) -> str:
    return f"{amount} zł".replace(".", ",")
