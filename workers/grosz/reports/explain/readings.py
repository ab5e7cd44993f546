"""A register meter's readings, and how far it moved between them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from grosz.documents.content import particulars, terms
from grosz.events.invoices import Invoice, ReadingUsed
from grosz.reports.explain.words import Phrase, Voice, sentences

_READ_BY: dict[str, Phrase] = {
    "operator": ("read by the network operator", "według odczytu operatora sieci"),
    "seller": ("read by the seller", "według naszego odczytu kontrolnego"),
    "customer": ("read by the customer", "według Państwa odczytu"),
    "interpolated": (
        "worked out from the readings before and after, in whole units",
        "według wyliczenia z sąsiednich odczytów, w pełnych jednostkach",
    ),
    "estimate": ("estimated", "według szacunku"),
}
_ESTIMATED_FROM = {
    "year_before": "the daily use in the same period a year before",
    "previous_period": "the daily use in the previous period",
    "annual_kwh": "the yearly use that the contract declares",
}


def paragraphs(document: Invoice, say: Voice) -> Iterator[str]:
    unit = "kWh" if document.use.wk is None else "m³"
    used = [reading for reading in document.readings if not reading.set_aside]
    for before, reading in zip([None, *used], used, strict=False):
        yield sentences(_reading(before, reading, unit, say))
    for reading in (reading for reading in document.readings if reading.set_aside):
        day, stood = say.day(reading.date), position(reading, say)
        yield say(
            f"The reading of {day}, {stood}, was not used: it contradicts a more trusted one. The operator's "
            "readings come first, then the seller's, then the customer's.",
            f"Stan z {day}, {stood}, pominęliśmy, bo przeczy odczytowi o wyższej wiarygodności. Pierwszeństwo ma "
            "odczyt operatora, potem nasz, a potem podany przez klienta.",
        )


def changes(document: Invoice, say: Voice) -> Iterator[str]:
    """Each reading that a correction's period was billed by, and no longer is."""
    standing = [reading for reading in document.readings if not reading.set_aside]
    for was in particulars.readings_before(document):
        same_day = [now for now in standing if (now.date, now.meter) == (was.date, was.meter)]
        if was.set_aside or any(now.registers == was.registers for now in same_day):
            continue
        day, before = say.day(was.date), position(was, say)
        now = position(same_day[0], say) if same_day else ""
        yield say(
            f"The reading of {day} was {before}, and is {f'now {now}' if now else 'no longer used'}.",
            f"Stan licznika z {day}: było {before}, a {f'jest {now}' if now else 'teraz go nie uwzględniamy'}.",
        )


def _reading(before: ReadingUsed | None, reading: ReadingUsed, unit: str, say: Voice) -> Iterator[str]:
    new = say("the new ", "nowy ") if before and before.meter != reading.meter else ""
    day, stood = say.day(reading.date), position(reading, say)
    yield say(
        f"On {day}, {new}meter {reading.meter} stood at {stood}.",
        f"W dniu {day} {new}licznik {reading.meter} wskazywał {stood}.",
    )
    if before and not new and before.date == reading.date:
        yield say("The new tariff group counts from here.", "Od tego stanu liczymy zużycie w nowej grupie taryfowej.")
    elif before and not new:
        yield from _advance(before, reading, unit, say)


def position(reading: ReadingUsed, say: Voice) -> str:
    how = say(*_READ_BY[reading.by])
    if basis := reading.basis:
        how += say(f" from {_ESTIMATED_FROM[basis]}", f" na podstawie {terms.ESTIMATE_BASES[basis]}")
    return f"{_by_register(reading.registers, say)}, {how}" + say.for_staff(f" ({reading.event})" * bool(reading.event))


def _by_register(values: Mapping[str, Decimal], say: Voice) -> str:
    named = len(values) > 1
    return say.listed(say.figure(value) + (f" ({say.zone(zone)})" if named else "") for zone, value in values.items())


def _advance(before: ReadingUsed, after: ReadingUsed, unit: str, say: Voice) -> Iterator[str]:
    stood = {zone: before.registers.get(zone, now) for zone, now in after.registers.items()}
    if any(now < stood[zone] for zone, now in after.registers.items()):
        yield say(
            "The dial passed its highest figure and began again from zero.",
            "Liczydło doszło do końca i zaczęło liczyć od zera.",
        )
    moved = {zone: _moved(stood[zone], now) for zone, now in after.registers.items()}
    by, multiplier = _by_register(moved, say), say.figure(after.multiplier)
    if after.multiplier == 1:
        yield say(f"It moved by {by} {unit}.", f"Przybyło {by} {unit}.")
    else:
        total = f"{say.figure(sum(moved.values()) * after.multiplier)} {unit}"
        yield say(
            f"It moved by {by}, which, times the meter's multiplier of {multiplier}, is {total}.",
            f"Przybyło {by}, co przy mnożnej licznika {multiplier} daje {total}.",
        )


def _moved(was: Decimal, now: Decimal) -> Decimal:
    # A dial rolls over only from its top tenth, so the earlier position has all of its digits.
    return now - was + (Decimal(10) ** len(str(int(was))) if now < was else 0)
