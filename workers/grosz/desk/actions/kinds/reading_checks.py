"""A typed reading beside the point's others: what it replaces, how far the meter has gone, and why it may not count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from grosz.billing.contracts.contract import Contract
from grosz.billing.metering.readings import TRUST
from grosz.dates import DAY
from grosz.desk.views.points import point_as_of
from grosz.desk.words.details import reading_in_words
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.events.readings import MeterRead, Reading

# Far below the core's bounds, which hold a bill. These only ask a person to look twice.
_TIMES_THE_USUAL, _WORTH_A_WORD, _COMPARED = 3, 50, 13


@dataclass(frozen=True)
class TypedReading:
    event: MeterRead
    known: Sequence[MeterRead]
    """The point's standing readings, the newest first."""
    contract: Contract

    def notes(self) -> Iterator[Bilingual]:
        new, twin, earlier = self.event.data, self._twin, self._earlier
        if twin and twin.time <= self.event.time:
            yield _about(twin.data, "It replaces {}.", "Zastępuje odczyt {}.")
        if earlier and (moved := _moved(earlier[0], new)) >= 0:
            since, days = earlier[0].date, (new.date - earlier[0].date).days
            yield Bilingual.told(
                lambda say: (
                    f"{say('Since', 'Od')} {say.day(since)} {say('the meter has gone on by', 'na liczniku przybyło')} "
                    f"{say.figure(moved)}, {say('in', 'przez')} {say.many(days, 'day|days', 'dzień|dni|dni')}."
                )
            )

    def cautions(self) -> Iterator[Bilingual]:
        yield from self._off_the_contract()
        yield from self._outranked()
        yield from self._out_of_line()

    @property
    def _of_its_meter(self) -> list[MeterRead]:
        return [read for read in self.known if read.data.meter == self.event.data.meter]

    @property
    def _twin(self) -> MeterRead | None:
        new = self.event.data
        return next((read for read in self._of_its_meter if (read.data.date, read.data.by) == (new.date, new.by)), None)

    @property
    def _comparable(self) -> list[Reading]:
        """Each day's most trusted reading of the same registers, the newest first."""
        alike = (read.data for read in self._of_its_meter if _dial(read.data).keys() == _dial(self.event.data).keys())
        by_day = {read.date: read for read in sorted(alike, key=lambda read: -TRUST.index(read.by))}
        return [by_day[day] for day in sorted(by_day, reverse=True)]

    @property
    def _earlier(self) -> list[Reading]:
        return [read for read in self._comparable if read.date < self.event.data.date]

    def _off_the_contract(self) -> Iterator[Bilingual]:
        day, supply = self.event.data.date, self.contract.supply
        if supply and not supply.first - DAY <= day <= supply.last:
            yield Bilingual.told(
                lambda say: say(
                    f"The contract supplies nothing on {say.day(day)}. Check the date.",
                    f"Dzień {say.day(day)} wypada poza okresem sprzedaży z tej umowy. Sprawdź datę.",
                )
            )
        around = (point_as_of(self.contract, self.event.subject, each) for each in (day, day + DAY))
        if all(getattr(point, "metering", None) == "interval" for point in around):
            yield Bilingual(
                en="This point is billed from its interval data, and not from readings.",
                pl="Ten punkt jest rozliczany z danych interwałowych, a nie z odczytów.",
            )

    def _outranked(self) -> Iterator[Bilingual]:
        new, twin = self.event.data, self._twin
        if self.known and not self._of_its_meter:
            yield Bilingual(
                en=f"No earlier reading is of the meter {new.meter}. Unless the meter is new, check its number.",
                pl=f"Żaden wcześniejszy odczyt nie dotyczy licznika {new.meter}. Jeśli nie jest nowy, sprawdź numer.",
            )
        if twin and twin.time > self.event.time:
            yield _about(
                twin.data,
                "A reading that counts from a later billing day will replace it: {}.",
                "Zastąpi go odczyt, który liczy się od późniejszego dnia rozliczeniowego: {}.",
            )
        same_day = (
            read.data for read in self._of_its_meter if read.data.date == new.date and read.day <= self.event.day
        )
        if better := next((read for read in same_day if TRUST.index(read.by) < TRUST.index(new.by)), None):
            yield _about(
                better,
                "Another reading of that day ranks above it: {}. If that one is wrong, withdraw it.",
                "Pierwszeństwo ma inny odczyt z tego dnia: {}. Jeśli jest błędny, wycofaj go.",
            )

    def _out_of_line(self) -> Iterator[Bilingual]:
        new, earlier = self.event.data, self._earlier
        later = [read for read in self._comparable if read.date > new.date]
        if later and _is_below(later[-1], new):
            yield _about(later[-1], "It is above the next reading: {}.", "Jest wyższy od następnego odczytu: {}.")
        elif earlier and _is_below(new, earlier[0]):
            yield _about(earlier[0], "It is below the reading before: {}.", "Jest niższy od poprzedniego odczytu: {}.")
        elif len(earlier) > 1 and _moved(earlier[0], new) >= _WORTH_A_WORD:
            usual = max(_daily(before, after) for after, before in pairwise(earlier[:_COMPARED]))
            if _daily(earlier[0], new) > usual * _TIMES_THE_USUAL:
                yield Bilingual(
                    en=f"Its daily use is over {_TIMES_THE_USUAL} times the meter's highest of late. Check the digits.",
                    pl=f"Zużycie dzienne jest ponad {_TIMES_THE_USUAL} razy wyższe niż dotąd. Sprawdź cyfry.",
                )


def _about(read: Reading, english: str, polish: str) -> Bilingual:
    def told(say: DeskVoice) -> str:
        return say(english, polish).format(reading_in_words(read, say))

    return Bilingual.told(told)


def _dial(read: Reading) -> dict[str, Decimal]:
    return {zone: value for zone, value in read.registers.items() if zone != "total" or len(read.registers) == 1}


def _is_below(read: Reading, other: Reading) -> bool:
    return any(value < other.registers[zone] for zone, value in _dial(read).items())


def _moved(before: Reading, after: Reading) -> Decimal:
    return sum((value - before.registers[zone] for zone, value in _dial(after).items()), Decimal())


def _daily(before: Reading, after: Reading) -> Decimal:
    return _moved(before, after) / (after.date - before.date).days
