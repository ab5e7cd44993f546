"""Which of the rulebook's tables a contract's points will need, so that one that runs out can be warned of."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import supplied_point
from grosz.dates import ALWAYS, NEVER, Period
from grosz.events.contracts import PowerPoint
from grosz.tariffs.endings import Need


def needs_of(contract: Contract, commodity: Commodity, today: date) -> list[Need]:
    """From today on. Days that have begun are said to start at `ALWAYS`, so that most contracts' needs are equal."""
    needs = list(_each_need(contract, commodity, today))
    return [need._replace(points=points) for need, points in Counter(needs).items()] if len(needs) > 1 else needs


def _each_need(contract: Contract, commodity: Commodity, today: date) -> Iterator[Need]:
    supply = contract.supply_in(Period(today, NEVER))
    for days, terms in contract.timeline.during(supply) if supply else ():
        first = ALWAYS if days.first == today else days.first
        for id, said in terms.points.items():
            group = said.group if isinstance(said, PowerPoint) else said.distribution_group
            kinds = said.metering == "interval", commodity.bills_network(supplied_point(contract, id), days.first)
            yield Need(
                terms.offer_id, said.commodity, said.operator, group, *kinds, terms.is_household, first, days.last, 1
            )
