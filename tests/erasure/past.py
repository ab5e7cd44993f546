"""Customers of 2026, seen from 2033, and a search of everything that a database holds."""

import base64
import binascii
import re
from contextlib import suppress

from grosz.billing.messages import Arrival
from grosz.events import topics
from grosz.fleet.kafka.reader import Batch
from grosz.store.bodies import unpack
from tests.support import builders as b
from tests.support.payers import assigned, own_account, transfer, voided
from tests.support.prosumers import month_of, rcem, roof

BILLED_ON = ("2026-02-02", "2026-03-02", "2026-03-20", "2026-04-02", "2026-05-02", "2026-06-02")
FREE_ON = "2033-01-01"
FLAT, ROOF, OTHER = b.ppe(1), b.ppe(2), b.ppe(3)
HER_ACCOUNT = "61109010140000071219812874"
ZOFIA = b.customer(
    "85010112345", name="Zofia Żółtowska", address="ul. Akacjowa 17", email="zoltowska@example.org", nip="5265877635"
)
HERS = (
    *("85010112345", "zofia", "towska", "akacjow", "5265877635", HER_ACCOUNT, own_account(771)[2:]),
    *("brzozow", "rozwód", "ZZ-FLAT", "ZZFLAT", "ZZ-ROOF", "ZZROOF"),
)
"""`rozwód` is in each free text about her."""


def ended(contract, last_day, at=None):
    return b.happened("contract.terminated", at or last_day, contract=contract, reason="moved", last_day=last_day)


def her_transfer(amount, day, title, **fields):
    return transfer(amount, day, title, payer="ŻÓŁTOWSKA ZOFIA", payer_account=f"PL{HER_ACCOUNT}", **fields)


def her_flat():
    """January and February, corrected once, paid in each way that there is."""
    wrong = b.reading("2026-01-20", 9999, point=FLAT)
    taken_back = b.voided(wrong, "2026-01-22")
    taken_back["data"]["reason"] = "rozwód"
    unclear, mistyped = her_transfer("50.00", "2026-03-05", "rozwód"), her_transfer("7.00", "2026-03-06", "za prąd")
    fee = {"point": FLAT, "date": "2026-01-15", "kind": "fee", "net": "10.00", "description": "Opłata, rozwód"}
    return [
        b.signed(contract="ZZ-FLAT", customer=ZOFIA, points=[b.power_point(FLAT)], payer_number="771"),
        b.amended("2026-02-10", "2026-02-05", contract="ZZ-FLAT", customer={"address": "ul. Brzozowa 4"}),
        b.happened("charge.added", "2026-01-15", contract="ZZ-FLAT", **fee),
        ended("ZZ-FLAT", "2026-02-28"),
        b.reading("2025-12-31", 1000, point=FLAT, multiplier="2"),
        *(wrong, taken_back, b.reading("2026-01-31", 1040, point=FLAT)),
        b.reading("2026-01-31", 1050, point=FLAT, at="2026-03-10"),
        b.reading("2026-02-28", 1100, point=FLAT) | {"groszby": "anna", "groszreason": "rozwód"},
        her_transfer("100.00", "2026-02-10", "FV/2026/000001"),
        her_transfer("33.00", "2026-02-11", "rozwód", reference="R1"),
        her_transfer("-33.00", "2026-02-12", "rozwód", reference="R1", reversal=True),
        her_transfer("60.00", "2026-03-03", "prąd", virtual_account=own_account(771)),
        *(
            unclear,
            assigned(unclear, "2026-03-06", {"contract": "ZZ-FLAT", "amount": "20.00"}, {"not_a_customers": True}),
        ),
        *(mistyped, voided(mistyped, "2026-03-07")),
        b.happened("payment.received", "2026-03-21", contract="ZZ-FLAT", amount="78.30", reference="rozwód"),
    ]


def her_roof():
    return [
        roof(contract="ZZ-ROOF", customer=ZOFIA, point={"id": ROOF}),
        ended("ZZ-ROOF", "2026-02-28"),
        month_of("2026-01", taken=100, given=10, point=ROOF),
        month_of("2026-02", taken=100, point=ROOF),
        rcem("2026-01", 400),
    ]


def next_tenant():
    """He has the flat from March, and counts from her last reading and by her meter's multiplier."""
    return [
        b.signed(start="2026-03-01", contract="NEXT", customer=b.customer("K2"), points=[b.power_point(FLAT)]),
        ended("NEXT", "2026-04-30"),
        b.reading("2026-03-31", 1150, point=FLAT),
        b.reading("2026-04-30", 1200, point=FLAT),
    ]


def former(serial, customer=None, **terms):
    """January alone, for 123.00 zł."""
    point, contract = b.ppe(serial), f"C{serial}"
    customer = b.customer(customer or f"K{serial}")
    signing = b.signed(contract=contract, customer=customer, points=[b.power_point(point)], **terms)
    return [signing, ended(contract, "2026-01-31"), *b.monthly_readings("2026-01", 100, point=point)]


def paid(serial, amount="123.00", day="2026-02-10"):
    return b.happened("payment.received", day, contract=f"C{serial}", amount=amount)


def batch_of(messages, topic=topics.CONTRACTS):
    """Always at the same offsets, as a replay is."""
    return Batch([Arrival(topic, 0, 10**6 + n, b.encoded(each), ()) for n, each in enumerate(messages)], [])


async def dump(fleet):
    tables = await fleet.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    return {table: sorted(await fleet.sql(f"SELECT * FROM {table}"), key=repr) for (table,) in tables}


def _texts(value):
    if isinstance(value, bytes):
        with suppress(Exception):
            value = unpack(value)
        value = value.decode(errors="replace")
    yield (text := re.sub(r"\\u([0-9a-f]{4})", lambda found: chr(int(found[1], 16)), str(value)))
    for encoded in re.findall(r'"([A-Za-z0-9+/]{24,}={0,2})"', text):
        with suppress(binascii.Error):
            yield from _texts(base64.b64decode(encoded))


def tables_with(dumped, words):
    """By table: the words that are found there, packed, escaped or in base64."""
    found = {}
    for table, rows in dumped.items():
        text = " ".join(text for row in rows for value in row for text in _texts(value)).casefold()
        if here := [word for word in words if word.casefold() in text]:
            found[table] = here
    return found
