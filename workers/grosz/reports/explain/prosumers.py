"""A prosumer's netting, and its deposit or store from the energy given to what is left."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from grosz.dates import Month
from grosz.events.invoices import Correction, Invoice, Line
from grosz.events.settlements import Deposit, MonthDeposit, MonthStore, ValuedDays
from grosz.money import ZERO, rounded
from grosz.reports.explain.words import Voice, sentences


def netting(document: Invoice, say: Voice) -> Iterator[str]:
    if said := document.netting:
        figures = said.imported.kwh, said.exported.kwh, document.use.kwh, said.given.kwh
        imported, exported, taken, given = map(say.figure, figures)
        yield say(
            f"The meter imported {imported} kWh and exported {exported} kWh. Within each clock hour one is set against "
            f"the other, which leaves {taken} kWh taken and {given} kWh given. Only these are billed and valued.",
            f"Licznik zmierzył {imported} kWh poboru i {exported} kWh oddania. W każdej godzinie odejmujemy jedno od "
            f"drugiego, co zostawia {taken} kWh pobranych i {given} kWh oddanych. Tylko te ilości rozliczamy.",
        )
        if document.use.gaps:
            yield say("Export is never estimated: a gap gives nothing.", "Oddania w lukach danych nie szacujemy.")


def deposit(document: Invoice, say: Voice) -> Iterator[str]:
    if not (book := document.deposit):
        return
    for month in book.months:
        yield sentences([_value(month, say), *_fate(month, say)])
    for days in book.days or ():
        yield sentences(_daily(days, document, say))
    for paid in book.paid:
        when, energy, used = say.month_or_year(paid.month), say.zl(paid.energy), say.zl(paid.paid)
        yield say(
            f"The energy of {when} costs {energy} with VAT, and deposits pay {used} of it, the oldest first.",
            f"Energia za {when} kosztuje z VAT {energy}, z czego depozyty, od najstarszego, pokrywają {used}.",
        )
    yield _balance(book, say)


def _value(month: MonthDeposit, say: Voice) -> str:
    when, kwh = say.month_or_year(month.month), say.figure(month.given_kwh or 0)
    if month.value is None:
        return say(
            f"In {when}, {kwh} kWh were given. Their price was not yet known, so they are not in the balance.",
            f"Za {when} oddano {kwh} kWh. Cena nie była jeszcze znana, więc saldo ich nie obejmuje.",
        )
    value, price = say.zl(month.value), say.exact(month.price or ZERO)
    if month.taken_over:
        return say(
            f"The deposit of {when} was taken over from another system, which valued the export at {value}.",
            f"Depozyt za {when} przejęliśmy z poprzedniego systemu, który wycenił oddaną energię na {value}.",
        )
    if not month.given_kwh:
        return say(f"Nothing was given in {when}.", f"Za {when} nie oddano energii.")
    if month.valuation == "monthly":
        worth = say.to_the_grosz(month.given_kwh * max(month.price or ZERO, ZERO) / 1000, month.value)
        how = f"{kwh} kWh × {price} zł/MWh (RCEm) = {worth}"
    else:
        how = say(
            f"{kwh} kWh, each quarter-hour's at its RCE and {price} zł/MWh on average, are worth {value}",
            f"{kwh} kWh po cenach RCE z każdego kwadransa, średnio {price} zł/MWh, ma wartość {value}",
        )
    factor, made = say.exact(month.factor or ZERO), month.deposit or ZERO
    made_of = f"{value} × {factor} = {say.to_the_grosz(month.value * (month.factor or 0), made)}"
    return say(f"Given in {when}: {how}. The deposit is {made_of}.", f"Oddanie za {when}: {how}. Depozyt to {made_of}.")


def _fate(month: MonthDeposit, say: Voice) -> Iterator[str]:
    if month.used:
        yield say(f"It pays {say.zl(month.used)} here.", f"Teraz wykorzystujemy z niego {say.zl(month.used)}.")
    if month.after:
        left, day = say.zl(month.after), say.day(month.usable_to)
        yield say(f"{left} is left, for energy taken by {day}.", f"Zostaje {left} na energię pobraną do {day}.")
    if month.refunded or month.lapsed:
        refunded, lapsed, limit = (say.zl(each or ZERO) for each in (month.refunded, month.lapsed, month.refund_limit))
        yield say(
            f"It is now closed: {refunded} is refunded, as the law allows up to {limit}, and {lapsed} lapses.",
            f"Teraz go zamykamy: zwracamy {refunded} (ustawowy limit to {limit}), a {lapsed} umarzamy.",
        )


def _daily(days: ValuedDays, document: Invoice, say: Voice) -> Iterator[str]:
    start = (days.since - (document.supply.first or document.first)).days
    given = document.netting.given.daily_wh[start:] if document.netting else []
    each = [
        f"{(days.since + timedelta(days=n)).day}: {say.figure(Decimal(wh).scaleb(-3))} kWh, {say.zl(rounded(value, 4))}"
        for n, (wh, value) in enumerate(zip(given, days.values, strict=False))
        if wh
    ]
    if each:
        when = say.month_or_year(Month.of(days.since))
        yield say(f"By day of {when}", f"Dzień po dniu za {when}") + f" – {'; '.join(each)}."
        yield say("A negative RCE counts as 0.", "Ujemną cenę RCE liczymy jako 0.")
        yield say.for_staff("`grosz explain --hours` lists each hour and its prices.")
    if days.borrowed:
        named = say.listed(map(say.day, days.borrowed))
        yield say(
            f"On {named}, an RCE that never came is that of the same quarter-hour on the nearest earlier day.",
            f"Brakujące ceny RCE ({named}) zastąpiły ceny z tych samych kwadransów najbliższego wcześniejszego dnia.",
        )


def _balance(book: Deposit, say: Voice) -> str:
    steps = [
        ("+", book.added, say("added", "dopisane")),
        ("−", book.used, say("used", "wykorzystane")),
        *([("−", book.refunded, say("refunded", "zwrócone"))] if book.refunded else []),
        *([("−", book.lapsed, say("lapsed", "umorzone"))] if book.lapsed else []),
    ]
    changes = " ".join(f"{sign} {say.zl(amount)} ({name})" for sign, amount, name in steps)
    after = say.to_the_grosz(book.before + book.added - book.used - book.refunded - book.lapsed, book.after)
    return f"{say('The balance', 'Saldo')}: {say.zl(book.before)} {changes} = {after}."


def store(document: Invoice, say: Voice) -> Iterator[str]:
    if not (book := document.store):
        return
    yield from (sentences(_stored(month, say)) for month in book.months)
    if book.used:
        covered = say.listed(f"{say.figure(kwh)} kWh ({say.zone(zone)})" for zone, kwh in book.covered.items() if kwh)
        yield say(
            f"The store covers {covered}: each zone from its own store first, then the dearest network zone from any, "
            "always from the oldest month. These kWh pay no energy, variable or quality charge.",
            f"Magazyn pokrywa {covered}: najpierw każdą strefę z jej zapasu, potem najdroższą strefę sieciową "
            "z pozostałych, zawsze od najstarszego miesiąca. Te kWh są wolne od opłaty za energię, zmiennej "
            "i jakościowej.",
        )
    before, added, used, lapsed, after = map(say.figure, (book.before, book.added, book.used, book.lapsed, book.after))
    factor = f"{say.figure(book.factor)} " if book.factor else ""
    yield say(
        f"The store held {before} kWh, gained {added} ({factor}of what was given), gave {used} and lost {lapsed} by "
        f"lapse. It now holds {after} kWh.",
        f"W magazynie było {before} kWh, przybyło {added} ({factor}energii oddanej), ubyło {used}, a przepadło "
        f"{lapsed}. Zostaje {after} kWh.",
    )


def _stored(month: MonthStore, say: Voice) -> Iterator[str]:
    yield f"{say.month_or_year(month.month).capitalize()}, {say.zone(month.zone)}:"
    if month.before:
        yield say(f"{say.figure(month.before)} kWh were there.", f"było {say.figure(month.before)} kWh.")
    if month.given_kwh:
        given, added = say.figure(month.given_kwh), say.figure(month.added)
        yield say(f"{given} kWh given add {added} kWh.", f"{given} kWh oddanych daje {added} kWh.")
    if month.used:
        yield say(f"{say.figure(month.used)} are used here.", f"Teraz wykorzystujemy {say.figure(month.used)}.")
    if month.lapsed:
        yield say(f"{say.figure(month.lapsed)} lapse.", f"Przepada {say.figure(month.lapsed)}.")
    if month.after:
        left, day = say.figure(month.after), say.day(month.usable_to)
        yield say(
            f"{left} are left, for a period that ends by {day}.", f"Zostaje {left}, na okres zakończony do {day}."
        )


def excise(line: Line, document: Invoice, say: Voice) -> Iterator[str]:
    imported, billed = (say.figure(int((line.facts or {}).get(name, 0))) for name in ("imported_kwh", "billed_kwh"))
    yield say(
        f"The meter imported {imported} kWh, and the prices of {billed} kWh include it already.",
        f"Licznik zmierzył {imported} kWh poboru, a cena {billed} kWh już ją zawiera.",
    )


def paid_by_deposit(document: Invoice, say: Voice) -> Iterator[str]:
    if not (used := document.deposit_used):
        return
    amount = say.zl(abs(used))
    if not isinstance(document, Correction):
        yield say(f"The deposit pays {amount} of that.", f"Depozyt prosumencki pokrywa z tego {amount}.")
    elif used > 0:
        yield say(f"The deposit pays {amount} more than before.", f"Depozyt pokrywa o {amount} więcej niż dotąd.")
    else:
        yield say(f"The deposit pays {amount} less than before.", f"Depozyt pokrywa o {amount} mniej niż dotąd.")
