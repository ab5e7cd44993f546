"""Assigning a bank entry: to one place, or in parts."""

from collections.abc import Iterator
from decimal import Decimal

from grosz.billing.bank.suggestions import PlacedEntry
from grosz.desk.actions.fields import FormErrors, FormField
from grosz.desk.actions.kinds.targets import required
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening, note
from grosz.desk.refusals import NoSuchThing, NothingToDo
from grosz.desk.views.headings import headings
from grosz.desk.views.payments import entry_view
from grosz.desk.words.details import Line
from grosz.desk.words.voice import DeskVoice
from grosz.store.views import payments

_ELSEWHERE, _NO_CUSTOMER, _GOES_ON_WAITING, _SUGGESTED = "elsewhere", "no_customer", "waits", "to:"
_FREE_PARTS = 3
Part = dict[str, object]


async def assign(opening: Opening) -> ActionForm:
    now, _, say = opening
    name = required(opening, "entry")
    entry = next(iter(await payments.by_name(now.db, now.today, [name])), None)
    if entry is None:
        raise NoSuchThing(f"There is no bank entry {name}.", f"Nie ma operacji bankowej {name}.")
    if entry.placement.counterpart and entry.placement.reversed > 0:
        raise NothingToDo("The bank has taken this entry back.", "Bank wycofał tę operację.")

    async def plan(answers: Answers) -> ActionPlan:
        parts = await _parts(answers, abs(entry.event.data.amount))
        data = {"entry": name, "parts": parts, **answers.signed}
        event = answers.event("payment.assigned", entry.event.subject, data, over=entry.assignment)
        # A mistyped number may well be another customer's, and only the name shows it.
        found = await headings(now, sorted({str(part["contract"]) for part in parts if "contract" in part}))
        whose = [f"{each.id}: {each.customer.name}" for each in found if each.customer]
        return ActionPlan([event], [note(f"Contract {each}", f"Umowa {each}") for each in whose])

    lead = say("This replaces whatever placed the entry before.", "To zastępuje wcześniejsze przypisanie tej operacji.")
    return ActionForm(lead, [*_whose_fields(entry, say), *_part_fields(entry, say)], plan, facts=_facts(entry, say))


def _facts(entry: PlacedEntry, say: DeskVoice) -> list[Line]:
    data = entry.event.data
    booked = "\n".join(f"{each.contract}: {say.zl(each.amount)}" for each in entry.placement.bookings)
    facts = {
        say("Amount", "Kwota"): say.zl(data.amount),
        say.label("date"): say.day(data.date),
        say("Payer", "Wpłacający"): data.payer,
        say("Payer's account", "Rachunek wpłacającego"): data.payer_account,
        say("Title", "Tytuł"): data.title,
        say("Now on", "Obecnie na koncie"): booked,
    }
    return [(label, value) for label, value in facts.items() if value]


def _whose_fields(entry: PlacedEntry, say: DeskVoice) -> Iterator[FormField]:
    choices = {
        _SUGGESTED + each.contract: (
            f"{each.customer}, {each.contract} ({', '.join(map(say.pick, each.reasons))}; "
            f"{say('balance', 'saldo')} {say.zl(each.balance)})"
        )
        for each in entry_view(entry).suggestions
    }
    choices[_ELSEWHERE] = say("The contract or invoice below", "Umowa lub faktura podana niżej")
    choices[_NO_CUSTOMER] = say("No customer's: a fee, a tax, a supplier", "To nie klient: opłata, podatek, dostawca")
    choices[_GOES_ON_WAITING] = say("Only the parts below. The rest waits", "Tylko części podane niżej. Reszta czeka")
    yield FormField("whose", say("Whose it is", "Czyja to wpłata"), "radio", True, choices=choices)
    yield FormField("where", say("Contract or invoice number", "Numer umowy lub faktury"))


def _part_fields(entry: PlacedEntry, say: DeskVoice) -> Iterator[FormField]:
    """Where a part of it waits, those that are placed are offered again, so that none is dropped unseen."""
    placed = [each for each in entry.placement.bookings if entry.placement.waiting]
    earlier = [(next(iter(each.invoices), each.contract), say.exact(abs(each.amount))) for each in placed]
    section = say("Split it: these parts come off first", "Podziel: te części zostaną odjęte najpierw")
    for number, (where, amount) in enumerate([*earlier, *[("", "")] * _FREE_PARTS], start=1):
        part = f"{say('Part', 'Część')} {number}"
        label = f"{part}: {say('contract or invoice', 'umowa lub faktura')}"
        yield FormField(f"where{number}", label, initial=where, section=section)
        yield FormField(
            f"amount{number}", f"{part}: {say('amount', 'kwota')}, zł", "money", initial=amount, section=section
        )


async def _parts(answers: Answers, whole: Decimal) -> list[Part]:
    say, values, parts = answers.opening.say, answers.values, list[Part]()
    for number in (field.name.removeprefix("amount") for field in answers.fields if field.name.startswith("amount")):
        if (amount := values.get(f"amount{number}")) is not None or f"where{number}" in values:
            if not amount or (whole := whole - amount) < 0:
                words = (
                    "Enter an amount above zero, within the entry's.",
                    "Wpisz kwotę większą od zera, w granicach wpłaty.",
                )
                raise FormErrors({f"amount{number}": say(*words)})
            parts.append(await _place(answers, f"where{number}", values.get(f"where{number}")) | {"amount": amount})
    parts += await _rest(answers)
    if not parts:
        raise FormErrors({"where1": say("Give at least one part.", "Podaj co najmniej jedną część.")})
    return parts


async def _rest(answers: Answers) -> list[Part]:
    whose, where = answers.values["whose"], answers.values.get("where")
    if where and whose != _ELSEWHERE:
        words = "Clear this, or choose it above.", "Wyczyść to pole albo wybierz je powyżej."
        raise FormErrors({"where": answers.opening.say(*words)})
    if whose in (_NO_CUSTOMER, _GOES_ON_WAITING):
        return [{"not_a_customers": True}] if whose == _NO_CUSTOMER else []
    return [await _place(answers, "where", where if whose == _ELSEWHERE else whose.removeprefix(_SUGGESTED))]


async def _place(answers: Answers, field: str, typed: str | None) -> Part:
    db, say = answers.opening.now.db, answers.opening.say
    found = typed and (await payments.contract_of(db, typed) or await payments.contract_of(db, typed.upper()))
    if not found:
        words = (
            "Enter the number of a contract or an invoice that exists.",
            "Wpisz numer istniejącej umowy lub faktury.",
        )
        raise FormErrors({field: say(*words)})
    return {"contract": found[0]} | ({"invoice": found[1]} if found[1] else {})
