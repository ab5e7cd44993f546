"""The field types of input messages, with their limits."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, Field, StringConstraints

FIRST_DAY, LAST_DAY = date(2000, 1, 1), date(2099, 12, 31)


def checked_point(point: str) -> str:
    """Eighteen digits from 590 make a PPE. A PZO's id is free text."""
    if len(point) == 18 and point.startswith("590") and point.isascii() and point.isdigit():
        # The GS1 check, on the digits' bytes: this runs for every reading, and stdnum takes ten times as long.
        digits = point.encode()
        if (3 * sum(digits[0::2]) + sum(digits[1::2]) - 36 * ord("0")) % 10:
            raise ValueError(f"the PPE {point} has a wrong check digit")
    return point


def _checked_nip(number: str) -> str:
    from stdnum.pl import nip  # Slow to import, and meter data have no NIP.

    if not (number.isascii() and nip.is_valid(number)):
        raise ValueError("not a valid NIP: ten digits, the last a check digit")
    return nip.compact(number)


def _plain(number: Decimal) -> Decimal:
    """1E+3 becomes 1000, and -0 becomes 0."""
    exponent = number.as_tuple().exponent
    if not isinstance(exponent, int) or not -30 <= exponent <= 30:
        raise ValueError("a number may have at most 30 decimal places")
    return Decimal(f"{number if number else abs(number):f}")


Id = Annotated[str, StringConstraints(min_length=1, max_length=256, pattern=r"^[^\x00-\x1f\x7f]*$")]
Text = Annotated[str, StringConstraints(min_length=1, max_length=1000, pattern=r"^[^\x00]*$")]
Email = Annotated[str, StringConstraints(max_length=254, pattern=r"^[^\x00-\x20@<>,;]+@[^\x00-\x20@<>,;]+$")]
PointId = Annotated[Id, AfterValidator(checked_point)]
Ppe = Annotated[str, StringConstraints(pattern=r"^590[0-9]{15}$"), AfterValidator(checked_point)]
Nip = Annotated[str, StringConstraints(max_length=20), AfterValidator(_checked_nip)]

Day = Annotated[date, Field(ge=FIRST_DAY, le=LAST_DAY)]
Instant = Annotated[
    AwareDatetime, Field(ge=datetime(1999, 12, 31, 23, tzinfo=UTC), lt=datetime(2099, 12, 31, tzinfo=UTC))
]

Quantity = Annotated[Decimal, Field(ge=0, lt=10**12), AfterValidator(_plain)]
Positive = Annotated[Decimal, Field(gt=0, lt=10**7), AfterValidator(_plain)]
Money = Annotated[Decimal, Field(gt=-(10**10), lt=10**10, decimal_places=2), AfterValidator(_plain)]
Fee = Annotated[Decimal, Field(ge=0, lt=10**6, decimal_places=2), AfterValidator(_plain)]
PricePerKwh = Annotated[Decimal, Field(ge=0, lt=100, decimal_places=4), AfterValidator(_plain)]
PricePerMwh = Annotated[Decimal, Field(gt=0, lt=100_000), AfterValidator(_plain)]
Rate = Annotated[Decimal, Field(ge=0, lt=10**6, decimal_places=5), AfterValidator(_plain)]
