"""What looks like a slip of the hand. Intake would take it, and its bill may come only much later."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from grosz.desk.words.voice import Bilingual, DeskVoice

_FAR = timedelta(days=183)
_TIMES = 2


def of_far_day(day: date | None, today: date) -> Iterator[Bilingual]:
    if day and abs(day - today) > _FAR:
        yield Bilingual.told(
            lambda say: say(
                f"{say.day(day)} is over half a year from today. Check its year.",
                f"Datę {say.day(day)} dzieli od dzisiejszej ponad pół roku. Sprawdź rok.",
            )
        )


def of_price(field: str, new: Decimal, old: Decimal | None, *, usual: tuple[Decimal, Decimal]) -> Iterator[Bilingual]:
    """`field` is like `prices.day`. With no price before, the new one should lie within `usual`."""
    least, most = (old / _TIMES, old * _TIMES) if old else usual
    name, _, zone = field.partition(".")

    def told(say: DeskVoice) -> str:
        what = say.label(name) + (f" ({say.term(zone)})" if zone else "")
        beside = f"{say('in place of', 'zamiast')} {say.exact(old)}" if old else say("is unusual", "to nietypowa kwota")
        return f"{what}: {say.exact(new)} {beside}. {say('Check the decimal point.', 'Sprawdź przecinek.')}"

    if not least <= new <= most:
        yield Bilingual.told(told)
