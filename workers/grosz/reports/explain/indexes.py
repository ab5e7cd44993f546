"""How the exchange's quotes became a month's or a year's index."""

from grosz.events.prices import Index
from grosz.reports.explain.words import figure, listed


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


def paragraph(index: Index) -> str:
    sentences = [f"The index for {index.month or index.year} is {index.value} zł/MWh.", _source(index)]
    if index.not_raised_to is not None:
        sentences.append(
            f"Later data would have made it {index.not_raised_to}, but a price is never raised after the deadline "
            "for telling customers."
        )
    if index.lowered_to is not None:
        sentences.append(
            "The customer was not told this price in time, so the lower index that applied the month before, "
            f"{index.lowered_to} zł/MWh, is used in its place."
        )
    return " ".join(sentences)


def _source(index: Index) -> str:
    traded = f"the contract {index.name} on the Polish power exchange, TGE"
    if index.method == "sessions":
        quotes = listed(f"{quote.price} on {quote.date}" for quote in index.quotes)
        return (
            f"It follows {traded}, which settled at {quotes}. Their mean, to the grosz, is {index.mean}. That is "
            f"multiplied by {index.factor}, for the pattern of use and for excise, and rounded to the grosz again."
        )
    if index.method == "override":
        return f"It was set by {index.by}, in place of the quotes of {index.name}: “{index.reason}”."
    if index.method == "published":
        return f"It is the published average price, over the year before, of {traded}."
    if index.method == "price_list":
        return f"The price list itself gives this figure for {traded}."
    value = "were traded for" if index.method == "turnover" else "at each session's settlement price come to"
    return (
        f"It is the average price, over the year before, of {traded}. In {index.sessions} sessions, "
        f"{figure(index.volume or 0)} MWh {value} {figure(index.turnover or 0)} zł. "
        "The one is divided by the other, and rounded to the grosz."
    )
