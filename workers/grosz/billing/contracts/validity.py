"""Whether terms can be billed at all, and whether the seller may supply under them."""

from collections.abc import Iterator
from typing import NamedTuple

from grosz.billing.contracts.terms import Terms
from grosz.billing.holds import Held
from grosz.billing.reasons import Reason
from grosz.events.contracts import GasPoint, PowerPoint
from grosz.tariffs.offers import Offer
from grosz.tariffs.rulebook import Rulebook


class TermsFault(NamedTuple):
    field: str
    en: str
    pl: str
    point: str | None = None


def unknown_offer(name: str, rules: Rulebook) -> str:
    return f"{name!r} is not an offer; there are {', '.join(rules.offers)}"


def offer_of(contract: str, name: str, rules: Rulebook) -> Offer:
    if name not in rules.offers:
        raise Held("tariff_missing", f"Contract {contract} is on the offer {name}, which the rulebook no longer has.")
    return rules.offers[name]


def faults_in(terms: Terms, rules: Rulebook) -> Iterator[TermsFault]:
    name, traits = terms.offer_id, terms.offer.traits
    if not traits.takes_own_prices and (terms.prices is not None or terms.trade_fee):
        field = "trade_fee" if terms.prices is None else "prices"
        yield TermsFault(field, "only a fixed offer takes the contract's own", "Ta oferta ma własny cennik.")
    if terms.has_package and not terms.offer.has_package:
        yield TermsFault("package", f"{name} has no package", "Ta oferta nie ma pakietu usług dodatkowych.")
    if traits.customers == "businesses" and terms.is_household:
        yield TermsFault("customer.nip", f"missing, and {name} is not for households", "Ta oferta wymaga numeru NIP.")
    for point in terms.points.values():
        if point.commodity != traits.commodity:
            why = f"{name} supplies {traits.commodity}, and this is not such a point"
            yield TermsFault("", why, f"Ta oferta nie obejmuje nośnika energii w punkcie {point.id}.", point.id)
        elif isinstance(point, GasPoint):
            yield from _gas_faults(point, terms.offer)
        else:
            yield from _power_faults(point, terms, rules)
            yield from _interval_faults(point, terms, rules)


def _power_faults(point: PowerPoint, terms: Terms, rules: Rulebook) -> Iterator[TermsFault]:
    groups = [group for group in terms.offer.groups or rules.groups if group in rules.groups]
    if point.operator != point.operator.lower().strip():
        yield TermsFault("operator", "should be in lower case, like tauron", "Nieznany operator sieci.", point.id)
    if point.group not in groups:
        why = f"{point.group!r} is not one of {', '.join(groups)}"
        yield TermsFault("group", why, f"Oferta nie obejmuje grupy taryfowej {point.group}.", point.id)
    elif terms.offer.traits.takes_own_prices:
        for zone in (zone for zone in rules.groups[point.group] if zone not in (terms.prices or {})):
            why = f"missing, and group {point.group} needs it"
            yield TermsFault(f"prices.{zone}", why, f"Brakuje cen dla stref grupy taryfowej {point.group}.")


def _interval_faults(point: PowerPoint, terms: Terms, rules: Rulebook) -> Iterator[TermsFault]:
    if point.metering != "interval" and (point.prosumer or terms.offer.traits.follows_spot):
        why = f"should be interval for {'a prosumer' if point.prosumer else f'the offer {terms.offer_id}'}"
        yield TermsFault("metering", why, f"Punkt {point.id} nie ma licznika z pomiarem godzinowym.", point.id)
    for zone in (each.zone for each in point.store or () if not any(each.zone in of for of in rules.groups.values())):
        yield TermsFault("store", f"{zone!r} is no zone of any group", f"Nieznana strefa {zone}.", point.id)


def _gas_faults(point: GasPoint, offer: Offer) -> Iterator[TermsFault]:
    if offer.gas_group(point, point.capacity) is None:
        why = f"no group has {point.readings_per_year} readings at {point.capacity} kWh/h"
        yield TermsFault("readings_per_year", why, "Tej mocy i liczbie odczytów nie odpowiada żadna grupa.", point.id)
    if (point.operator is None) != (point.distribution_group is None):
        why = "operator and distribution_group go together"
        yield TermsFault("", why, "Operatora sieci podaje się razem z grupą dystrybucyjną.", point.id)


def bar_to_supply(points: list[PowerPoint], offer: Offer | None, rules: Rulebook) -> Reason | None:
    for point in points:
        if point.prepaid and offer and offer.traits.excludes_prepaid:
            return Reason(
                f"Point {point.id} has a prepaid meter, which Market Price excludes.",
                f"Punkt {point.id} ma licznik przedpłatowy, którego oferta Market Price nie obejmuje.",
            )
        if point.operator not in rules.seller.operators:
            return Reason(
                f"The seller has no agreement with {point.operator}, the operator of point {point.id}.",
                f"Nie mamy umowy z operatorem sieci ({point.operator}), do której przyłączony jest punkt {point.id}.",
            )
    return None
