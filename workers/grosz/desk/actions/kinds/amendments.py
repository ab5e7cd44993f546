"""Amending a contract. A field that is left empty keeps its value, so only what a person typed is ever sent."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.terms import Terms
from grosz.billing.day import BillingDay
from grosz.dates import NEVER
from grosz.desk.actions.fields import FieldKind, FormErrors, FormField, nested
from grosz.desk.actions.kinds import cautions
from grosz.desk.actions.kinds.targets import contract_of, point_of
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening
from grosz.desk.views.contracts import is_comprehensive
from grosz.desk.views.points import point_as_of
from grosz.desk.words.details import shown
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.events.contracts import Point, PowerPoint
from grosz.events.prosumers import Prosumer
from grosz.tariffs.rulebook import Rulebook

_REMOVE = "remove:"
_POINT, _NEW_POINT = "points.0", "points_added.0"
_AS_NUMBERS = ("phases",)
_USUAL_PRICE, _USUAL_FEE = (Decimal("0.2"), Decimal(2)), (Decimal(1), Decimal(100))


class _Section:
    """Makes the fields under one heading, each with its value today as its hint."""

    def __init__(self, title: str, say: DeskVoice, *, within: str = "", tells_now: bool = True) -> None:
        self._title, self._say, self._within, self._tells_now = title, say, within, tells_now

    def field(self, name: str, kind: FieldKind, now: object, choices: Mapping[str, str] = {}) -> FormField:
        say, (head, _, zone) = self._say, name.partition(".")
        label = say.label(head) + (f": {say.term(zone)}" if zone else "")
        hint = f"{say('Now', 'Obecnie')}: {choices.get(str(now)) or shown(now, say)}" if self._tells_now else ""
        return FormField(self._path(name), label, kind, hint=hint, choices=choices, section=self._title)

    def one_of(self, name: str, now: object, codes: Iterable[str]) -> FormField:
        return self.field(name, "list", now, {code: self._say.term(code) for code in codes})

    def removal(self, name: str, label: str) -> FormField:
        return FormField(_REMOVE + self._path(name), label, "tick", section=self._title)

    def _path(self, name: str) -> str:
        return ".".join(filter(None, (self._within, name)))


async def amend(opening: Opening) -> ActionForm:
    now, about, say = opening
    contract, heading = await contract_of(opening)
    terms, rules = contract.on(now.today.date), now.today.rules
    id = point_of(opening, contract) if about.get("point") or len(contract.point_ids) == 1 else None
    point = point_as_of(contract, id, now.today.date) if id else None

    async def plan(answers: Answers) -> ActionPlan:
        event = answers.event("contract.amended", contract.id, _amendment(answers, contract, id))
        return ActionPlan([event], cautions=list(_cautions(answers, contract)))

    past = say(
        "It may lie in the past. Earlier days keep their terms.",
        "Może być w przeszłości. Wcześniejsze dni się nie zmienią.",
    )
    fields = [
        FormField("from", say("First day of the new terms", "Obowiązuje od"), "day", True, hint=past),
        *_customer_fields(terms, say),
        *_offer_fields(terms, rules, say),
        *_billing_fields(contract, terms, now.today, say),
        *(_own_point_fields(point, terms, rules, say) if point else ()),
        *_new_point_fields(next(iter(terms.points.values())), rules, say),
    ]
    lead = say("Fill in only what changes.", "Wypełnij tylko to, co się zmienia.")
    others = say(" To change a point, start from that point.", " Aby zmienić punkt, zacznij od tego punktu.")
    return ActionForm(lead if point else lead + others, fields, plan, heading, id)


def _amendment(answers: Answers, contract: Contract, point: str | None) -> dict[str, Any]:
    say, values = answers.opening.say, {name: _typed(name, value) for name, value in answers.values.items()}
    if len(values) == 1:
        raise FormErrors({"": say("Fill in at least one thing that changes.", "Wypełnij co najmniej jedną zmianę.")})
    for name in [name.removeprefix(_REMOVE) for name in values if name.startswith(_REMOVE)]:
        if any(f"{other}.".startswith(f"{name}.") for other in values):
            raise FormErrors(
                {_REMOVE + name: say("Remove it or change it, not both.", "Usuń albo zmień, nie jedno i drugie.")}
            )
        del values[_REMOVE + name]
        values[name] = None
    data: dict[str, Any] = nested(values)
    if values.get(f"{_POINT}.id", "") is None:
        data |= {"points": [], "points_removed": [point]}
    elif "points" in data:
        data["points"][0]["id"] = point
    then = contract.on(data["from"])
    if "prices" in data and data.get("offer", then.offer_id) == then.offer_id:
        # The event's prices replace all the earlier ones, and here an empty field means no change.
        data["prices"] = {**(then.prices or {}), **data["prices"]}
    return data


def _cautions(answers: Answers, contract: Contract) -> Iterator[Bilingual]:
    values, today = answers.values, answers.opening.now.today
    then = contract.on(values["from"])
    groups = [
        *_groups(then),
        *_groups(contract.on(NEVER)),
        *(values[name] for name in values if name.endswith(".group")),
    ]
    yield from cautions.of_far_day(values["from"], today.date)
    for name, price in values.items():
        if name == "trade_fee" and price:
            yield from cautions.of_price(name, price, then.trade_fee, usual=_USUAL_FEE)
        elif name.startswith("prices."):
            zone = name.removeprefix("prices.")
            yield from cautions.of_price(name, price, (then.prices or {}).get(zone), usual=_USUAL_PRICE)
            if zone not in _zones(groups, today.rules):
                yield _unused_price(zone, ", ".join(sorted(set(groups))))


def _unused_price(zone: str, groups: str) -> Bilingual:
    return Bilingual.told(
        lambda say: say(
            f"The group {groups} has no zone {say.quoted(say.term(zone))}, so that price changes no bill.",
            f"Grupa {groups} nie ma strefy {say.quoted(say.term(zone))}, więc ta cena nie zmieni żadnego rachunku.",
        )
    )


def _groups(terms: Terms) -> list[str]:
    return [point.group for point in terms.points.values() if isinstance(point, PowerPoint)]


def _zones(groups: Iterable[str], rules: Rulebook) -> list[str]:
    return list({zone: None for group in groups for zone in rules.groups.get(group, ())})


def _typed(name: str, value: Any) -> Any:
    if name.endswith(_AS_NUMBERS):
        return int(value)
    return "".join(value.split()) if name == f"{_NEW_POINT}.id" and value.startswith("590") else value


def _customer_fields(terms: Terms, say: DeskVoice) -> Iterator[FormField]:
    section, customer = _Section(say("Customer", "Dane klienta"), say, within="customer"), terms.customer
    yield section.field("name", "text", customer.name)
    yield section.field("address", "lines", customer.address)
    yield section.field("email", "text", customer.email)
    if customer.email:
        yield section.removal("email", say("Remove the e-mail address", "Usuń adres e-mail"))
    yield section.field("nip", "text", customer.nip)
    if customer.nip:
        yield section.removal("nip", say("Remove the NIP", "Usuń NIP"))


def _offer_fields(terms: Terms, rules: Rulebook, say: DeskVoice) -> Iterator[FormField]:
    section = _Section(say("Offer and prices", "Oferta i ceny"), say)
    offers = {id: offer for id, offer in rules.offers.items() if offer.commodity == terms.offer.commodity}
    yield section.field(
        "offer", "list", terms.offer_id, {id: say.offer(id, offer.name) for id, offer in offers.items()}
    )
    if any(offer.has_package for offer in offers.values()):
        yield section.field("package", "yes_no", terms.has_package)
    if any(offer.traits.takes_own_prices for offer in offers.values()):
        own, used = terms.prices or {}, _zones(_groups(terms), rules)
        yield from (section.field(f"prices.{zone}", "number", own.get(zone)) for zone in used)
        yield section.field("trade_fee", "money", terms.trade_fee)
        others = _Section(say("Prices for another tariff group", "Ceny dla innej grupy taryfowej"), say)
        for zone in (zone for zone in _zones(rules.groups, rules) if zone not in used):
            yield others.field(f"prices.{zone}", "number", own.get(zone))


def _billing_fields(contract: Contract, terms: Terms, today: BillingDay, say: DeskVoice) -> Iterator[FormField]:
    section = _Section(say("Invoices and term", "Faktury i czas trwania"), say)
    yield section.field("e_invoice", "yes_no", terms.e_invoice)
    yield section.field("payment_days", "whole", terms.payment_days)
    yield section.field("comprehensive", "yes_no", is_comprehensive(contract, today))
    if contract.commodity == "electricity":
        yield section.field("cap_eligible", "yes_no", terms.is_cap_eligible)
    yield section.field("last_day", "day", None if contract.last_day == NEVER else contract.last_day)
    if contract.last_day < NEVER:
        yield section.removal("last_day", say("Make it open-ended", "Zmień na czas nieokreślony"))


def _own_point_fields(point: Point, terms: Terms, rules: Rulebook, say: DeskVoice) -> Iterator[FormField]:
    section = _Section(f"{say.label('point')} {point.id}", say, within=_POINT)
    yield from _point_fields(section, point, rules)
    if len(terms.points) > 1:
        yield section.removal("id", say("Take it off the contract", "Usuń ten punkt z umowy"))
    if isinstance(point, PowerPoint):
        yield from _prosumer_fields(point.prosumer, say)


def _prosumer_fields(now: Prosumer | None, say: DeskVoice) -> Iterator[FormField]:
    """These replace the earlier ones whole, so one that is left empty is an error."""
    section = _Section(
        say("Prosumer: fill in all that apply", "Prosument: wypełnij całość"), say, within=f"{_POINT}.prosumer"
    )
    yield section.one_of("scheme", now and now.scheme, ("net_billing", "net_metering"))
    yield section.one_of("valuation", now and now.valuation, ("monthly", "hourly"))
    yield section.field("kw", "number", now and now.kw)
    if now:
        yield section.removal("", say("No longer a prosumer", "Przestaje być prosumentem"))


def _new_point_fields(like: Point, rules: Rulebook, say: DeskVoice) -> Iterator[FormField]:
    section = _Section(say("Add a point", "Dodaj punkt"), say, within=_NEW_POINT, tells_now=False)
    yield section.field("id", "text", None)._replace(label="PPE" if isinstance(like, PowerPoint) else "PZO")
    yield from _point_fields(section, like, rules)


def _point_fields(section: _Section, point: Point, rules: Rulebook) -> Iterator[FormField]:
    yield section.field("address", "lines", point.address)
    if isinstance(point, PowerPoint):
        yield section.one_of("operator", point.operator, rules.seller.operators)
        yield section.one_of("group", point.group, rules.groups)
        yield section.one_of("metering", point.metering, ("register", "interval"))
        yield section.field("billing_months", "whole", point.billing_months)
        yield section.one_of("phases", point.phases, ("1", "3"))
        yield section.field("remote_read", "yes_no", point.is_read_remotely)
    else:
        yield section.field("area", "text", point.area)
        yield section.field("capacity", "number", point.capacity)
        yield section.field("readings_per_year", "whole", point.readings_per_year)
        yield section.field("customer_readings", "yes_no", point.customer_readings)
    yield section.field("annual_kwh", "number", point.annual_kwh)
