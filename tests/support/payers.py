"""Customers whose months cost 123.00 zł each, their transfers, and a random half year of both."""

from datetime import date, timedelta
from random import Random

from grosz.billing.accounts.virtual_accounts import virtual_account
from grosz.dates import Month
from grosz.events.parse import parse
from tests.support import builders as b
from tests.support.histories import History
from tests.support.runs import rules_with

ACCOUNT, PREFIX = "PL04000000000000000000000000", "000000001234"


def paying_rules(**settings):
    rules = rules_with(**{"payments_are_fed": True} | settings)
    return rules.model_copy(update={"seller": _with_prefix(rules.seller)})


def _with_prefix(seller):
    return type(seller).model_validate(seller.model_dump() | {"virtual_account_prefix": PREFIX})


def own_account(payer):
    return virtual_account(PREFIX, str(payer))


def payer(serial, *, contract=None, months=1, points=1, **terms):
    """Supplied from 2026, with its payer number the serial."""
    ids = [b.ppe(serial + 1000 * n) for n in range(points)]
    terms = {"customer": b.customer(f"K{serial}"), "payer_number": str(serial)} | terms
    signing = b.signed(contract=contract or f"C{serial}", points=[b.power_point(id) for id in ids], **terms)
    return [signing, *(read for id in ids for read in b.monthly_readings("2026-01", *[100] * months, point=id))]


def transfer(amount, day, title="", *, reference=None, at=None, **fields):
    data = {"date": day, "amount": amount, "reference": reference or f"{day} {amount} {title}"[:200], "title": title}
    return b.event("bank.entry", ACCOUNT, at or day, data | fields)


def name_of(entry):
    return parse(b.encoded(entry)).name


def assigned(entry, at, *parts):
    return b.event("payment.assigned", ACCOUNT, at, {"entry": name_of(entry), "parts": parts, "by": "clerk"})


def voided(event, at):
    return b.event("event.voided", event["subject"], at, {key: event[key] for key in ("source", "id")} | _BY)


_BY = {"by": "clerk", "reason": "a mistake"}


def money_history(seed, *, payers=6):
    """Some contracts have several points. Transfers are early, late, short, unclear, reversed, assigned and voided."""
    dice, first = Random(seed), date(2026, 2, 1)
    events = [event for serial in range(1, payers + 1) for event in _random_payer(dice, serial)]
    for _ in range(payers * 7):
        events += _random_money(dice, first + timedelta(dice.randrange(150)), payers)
    days = {Month.of(first + timedelta(30 * n)).day(dice.randint(1, 27)) for n in range(6) for _ in range(2)}
    in_order = sorted({event["id"]: event for event in events}.values(), key=lambda event: (event["time"], event["id"]))
    return History([b.encoded(event) for event in in_order], [*sorted(days), date(2026, 10, 1)])


def _random_payer(dice, serial):
    old = {"number": f"S/{serial}/2025", "issue_date": "2025-12-10", "due_date": "2026-01-10", "unpaid": "80.00"}
    terms = dice.choice([{}, {"takeover": {"on": "2026-01-01", "open_invoices": [old]}}, {"at": "2026-03-15"}])
    owner = b.customer(f"K{serial // 2}", **({"nip": b.NIP} if serial % 3 == 0 else {}))
    yield from payer(serial, months=5, points=dice.choice([1, 1, 3]), customer=owner, **terms)
    yield b.reading("2026-02-28", dice.randint(1120, 1280), point=b.ppe(serial), at="2026-04-20")
    for kind in dice.sample(_HAPPENINGS, 3):
        yield b.happened(kind, date(2026, 3, 20) + timedelta(dice.randrange(90)), contract=f"C{serial}")


_HAPPENINGS = ["demand.delivered"] * 3 + ["complaint.filed", "payment_plan.requested", "refund.requested"]


def _random_money(dice, day, payers):
    def invoice():
        return f"fv 2026 {dice.randint(1, payers * 5):06}"

    serial, later = dice.randint(1, payers), day + timedelta(dice.randint(0, 20))
    amount = dice.choice(["123.00", "123.00", "246.00", "50.00", "500.00"])
    title = dice.choice([invoice(), f"{invoice()} i {invoice()}", f"umowa C{serial}", f"S/{serial}/2025", "za prąd"])
    account = {"virtual_account": own_account(serial)} if dice.random() < 0.25 else {}
    if dice.random() < 0.15:
        entry = b.happened("payment.received", day, contract=f"C{serial}", amount=amount, invoice="FV/2026/000002")
        return [entry, *[voided(entry, later)] * dice.randint(0, 1)]
    entry = transfer(amount, day, title, reference=f"R{dice.randrange(10**9)}", **account)
    assignment = assigned(entry, later, {"contract": f"C{serial}", "amount": "20.00"}, {"not_a_customers": True})
    sequels = [
        [transfer(f"-{amount}", later, title, reversal=True)],
        [transfer("-30.00", later, f"zwrot C{serial}")],
        [voided(entry, later)],
        [assignment],
        [assignment, voided(assignment, later + timedelta(15))],
    ]
    return [entry, *dice.choice([[]] * 6 + sequels)]
