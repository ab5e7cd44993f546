"""Where bank entries and credits must end, worked out from the messages alone."""

import json
from collections import Counter
from decimal import Decimal

QUERIES = {
    "bookings": "SELECT entry, contract, amount FROM bookings",
    "bank_entries": "SELECT name, amount, waiting, not_a_customers, reversed FROM bank_entries",
}


def _stated(evidence):
    """Each entry once, though two statements list it."""
    events = [json.loads(message) for message in evidence.sent]
    entries = {each["data"]["reference"]: each["data"] for each in events if each["type"] == "bank.entry"}
    return entries.values(), [each["data"] for each in events if each["type"] == "payment.assigned"]


def each_payment_is_booked_once_to_its_contract(evidence):
    entries, assignments = _stated(evidence)
    undone = {entry["amount"].lstrip("-") for entry in entries if entry.get("reversal")}
    paid = (each for each in entries if each["title"].startswith("umowa") and each["amount"].lstrip("-") not in undone)
    wanted = Counter((entry["title"].split()[1].upper(), Decimal(entry["amount"])) for entry in paid)
    wanted += Counter((each["parts"][0]["contract"], Decimal(each["parts"][0]["amount"])) for each in assignments)
    found = Counter((contract, amount) for _, contract, amount in evidence.rows["bookings"])
    return [*(f"lost: {each}" for each in wanted - found), *(f"too many: {each}" for each in found - wanted)]


def every_grosz_of_the_bank_is_somewhere(evidence):
    booked = Counter()
    for entry, _, amount in evidence.rows["bookings"]:
        booked[entry] += amount
    placed = Counter(booked[name] + sum(elsewhere) for name, _, *elsewhere in evidence.rows["bank_entries"])
    stated = Counter(Decimal(entry["amount"]) for entry in _stated(evidence)[0])
    return [amount for amount in (placed - stated) + (stated - placed) if amount]


def each_credit_is_used_as_in_a_clean_run(evidence):
    def shown(events):
        documents = (each["data"] for each in events if each["type"] in ("invoice.issued", "invoice.corrected"))
        fields = ("point", "from", "issue_date", "balance_before", "credit_used", "to_pay")
        return Counter(tuple(document.get(field) for field in fields) for document in documents)

    found, wanted = shown(evidence.documents.values()), shown(evidence.clean)
    return [*(found - wanted), *(wanted - found)]


CHECKS = (
    each_payment_is_booked_once_to_its_contract,
    every_grosz_of_the_bank_is_somewhere,
    each_credit_is_used_as_in_a_clean_run,
)
