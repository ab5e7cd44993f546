"""Exact rounding, half away from zero. No float comes near an amount or a quantity."""

from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import lru_cache

ZERO = Decimal("0.00")
ONE = Decimal(1)
GROSZ = Decimal("0.01")


def to_grosz(amount: Decimal) -> Decimal:
    # Adding zero turns -0.00 into 0.00.
    return amount.quantize(GROSZ, ROUND_HALF_UP) + ZERO


def divide(numerator: int, denominator: int) -> int:
    """The nearest whole quotient, for a positive denominator."""
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return whole if numerator >= 0 else -whole


def whole(value: Fraction) -> int:
    return divide(value.numerator, value.denominator)


def rounded(value: Fraction | Decimal, places: int) -> Decimal:
    numerator, denominator = value.as_integer_ratio()
    return Decimal(divide(numerator * 10**places, denominator)).scaleb(-places)


@lru_cache(4096)
def with_vat(unit_price: Decimal, vat_percent: Decimal) -> Decimal:
    return rounded(unit_price * (100 + vat_percent) / 100, 4)
