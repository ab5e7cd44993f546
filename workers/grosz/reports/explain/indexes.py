"""How the exchange's quotes became a month's or a year's index."""

from collections.abc import Iterator
from decimal import Decimal

from grosz.events.invoices import Invoice
from grosz.events.prices import Index
from grosz.reports.explain.words import Voice, sentences


def how_set(index: Index) -> str:
    """In short, for a table."""
    how = {
        "sessions": f"the mean of {len(index.quotes)} sessions, {index.mean}, × {index.factor}",
        "override": f"set by {index.by}: {index.reason}",
        "published": "the volume-weighted average that TGE published",
        "price_list": "as the price list prints it",
        "turnover": f"turnover ÷ volume over {index.sessions} sessions",
        "volume": f"settlement prices weighted by volume over {index.sessions} sessions",
    }[index.method]
    return f"{how}; not raised to {index.not_raised_to} after the deadline" if index.not_raised_to else how


def paragraphs(document: Invoice, say: Voice) -> Iterator[str]:
    return (sentences(_index(index, say)) for index in document.indexes)


def _index(index: Index, say: Voice) -> Iterator[str]:
    when, value = say.month_or_year(index.month or index.year), say.exact(index.value)
    yield say(f"The index for {when} is {value} zł/MWh.", f"Indeks na {when} wynosi {value} zł/MWh.")
    yield _source(index, say)
    if index.not_raised_to is not None:
        higher = say.exact(index.not_raised_to)
        yield say(
            f"Later data would have made it {higher}, but a price is never raised after the deadline for telling "
            "customers.",
            f"Późniejsze dane dałyby {higher} zł/MWh, ale ogłoszonej ceny nie podnosimy po terminie.",
        )
    if index.lowered_to is not None:
        lower = say.exact(index.lowered_to)
        yield say(
            "The customer was not told this price in time, so the lower index that applied the month before, "
            f"{lower} zł/MWh, is used in its place.",
            "Informacja o tej cenie nie dotarła do Państwa w terminie, więc stosujemy niższy indeks z poprzedniego "
            f"miesiąca: {lower} zł/MWh.",
        )


def _source(index: Index, say: Voice) -> str:
    traded = say(
        f"the contract {index.name} on the Polish power exchange, TGE",
        f"kontraktu {index.name} na Towarowej Giełdzie Energii",
    )
    if index.method == "sessions":
        return _of_sessions(index, traded, say)
    if index.method == "override":
        return say(
            f"It was set by {index.by}, in place of the quotes of {index.name}: “{index.reason}”.",
            f"Ustaliliśmy go sami, w miejsce notowań {traded}.",
        )
    if index.method == "published":
        return say(
            f"It is the published average price, over the year before, of {traded}.",
            f"To ogłoszona średnia cena {traded} z poprzedniego roku.",
        )
    if index.method == "price_list":
        return say(f"The price list itself gives this figure for {traded}.", f"Tę cenę {traded} podaje cennik.")
    return _of_a_year(index, traded, say)


def _of_sessions(index: Index, traded: str, say: Voice) -> str:
    quotes = say.listed(f"{say.exact(each.price)} {say('on', 'z')} {say.day(each.date)}" for each in index.quotes)
    mean, factor = say.exact(index.mean or Decimal()), say.exact(index.factor or Decimal())
    return say(
        f"It follows {traded}, which settled at {quotes}. Their mean, to the grosz, is {mean}. That is "
        f"multiplied by {factor}, for the pattern of use and for excise, and rounded to the grosz again.",
        f"Wynika z kursów rozliczeniowych {traded}: {quotes}. Ich średnia, zaokrąglona do grosza, to {mean}. "
        f"Mnożymy ją przez {factor} (profil zużycia i akcyza) i znów zaokrąglamy do grosza.",
    )


def _of_a_year(index: Index, traded: str, say: Voice) -> str:
    volume, turnover = say.figure(index.volume or 0), say.figure(index.turnover or 0)
    is_turnover = index.method == "turnover"
    value = "were traded for" if is_turnover else "at each session's settlement price come to"
    return say(
        f"It is the average price, over the year before, of {traded}. In {index.sessions} sessions, "
        f"{volume} MWh {value} {turnover} zł. The one is divided by the other, and rounded to the grosz.",
        f"To średnia cena {traded} z poprzedniego roku (liczba sesji: {index.sessions}). Wartość obrotu"
        f"{'' if is_turnover else ' po kursach rozliczeniowych'}, {turnover} zł, dzielimy przez jego wolumen, "
        f"{volume} MWh, i zaokrąglamy do grosza.",
    )
