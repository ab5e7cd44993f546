"""A small portfolio with one of each thing that the desk shows. A fixed offer costs 1 zł/kWh, with 23% VAT."""

from tests.support import builders as b
from tests.support import prosumers
from tests.support.runs import rules_with

BILLED_ON = ("2026-02-03", "2026-03-03", "2026-04-03", "2026-05-04", "2026-05-25")
TODAY = BILLED_ON[-1]
SETTINGS = {"correction_limit": 4}
MARKUP = '<script>alert("x")</script> & <b>Syn</b>'
NAMES = {
    "U/1": "Żółta Łódź Przykładowa",
    "AMEND": "Pracownia Próbna",
    "END": "Kiosk Próbny",
    "VOID": "Gęsia Zagroda",
    "WITHDRAW": "Źródło Próbne",
    "UPLOAD": "Młyn Przykładowy",
    "PAYER": "Księgarnia Przykładowa",
    "MARKUP": MARKUP,
    "BACKWARDS": "Stolarnia Przykładowa",
    "HUGE": "Domek Przykładowy",
    "ESTIMATED": "Willa Przykładowa",
    "ROOF": "Słoneczny Dach",
    "TWO": "Wspólnota Próbna",
}
POINTS = {id: b.ppe(serial) for serial, id in enumerate((*NAMES, "SECOND", "NOBODY'S"), start=1)}
USED = (100, 110, 120, 130)
GAS = [f"GAZ-{number}" for number in range(1, 6)]


def rules():
    return rules_with(**SETTINGS)


def _customer(id):
    address = "ul. Próbna 1\n00-001 Przykładowo"
    return b.customer(f"K-{id}", name=NAMES[id], address=address, email=f"{id.lower().replace('/', '')}@example.com")


def household(id, used=USED, **point):
    yield b.signed(contract=id, customer=_customer(id), points=[b.power_point(POINTS[id], **point)], cap_eligible=False)
    yield from b.monthly_readings("2026-01", *used, point=POINTS[id])


def _gas():
    for id in GAS:
        customer = b.customer(f"K-{id}", name=f"Piekarnia Przykładowa {id[-1]} sp. z o.o.", nip=b.NIP)
        points = [b.gas_point(f"PZO-{id[-1]}")]
        yield b.signed("gas-business", "2026-04-01", contract=id, customer=customer, points=points)
        yield from b.monthly_readings("2026-04", 100, point=points[0]["id"])
    yield b.heat("2026-04", "10")
    yield b.heat("2026-04", "11", at="2026-05-20")


def _two_points():
    ids = POINTS["TWO"], POINTS["SECOND"]
    points = [b.power_point(id, address=f"Klatka {number}") for number, id in enumerate(ids, start=1)]
    yield b.signed(contract="TWO", customer=_customer("TWO"), points=points, cap_eligible=False)
    for id in ids:
        yield from b.monthly_readings("2026-01", *USED, point=id)


def _roof():
    point = POINTS["ROOF"]
    yield prosumers.roof(start="2026-03-01", contract="ROOF", customer=_customer("ROOF"), point={"id": point})
    for month in ("03", "04"):
        last = f"2026-{month}-{31 if month == '03' else 30}"
        yield prosumers.flows(
            f"2026-{month}-01", last, lambda at: 150 + at.day % 7 * 40, {12: 6000, 13: 5000}, point=point
        )
        yield prosumers.rcem(f"2026-{month}", 300, at=last)


def transfer(reference, amount, title, **fields):
    data = {"date": "2026-05-11", "amount": amount, "reference": reference, "title": title, **fields}
    return b.event("bank.entry", "ACCOUNT", "2026-05-12", data)


def events():
    for id in ("U/1", "AMEND", "END", "VOID", "WITHDRAW", "UPLOAD", "PAYER", "MARKUP"):
        yield from household(id)
    yield from household("BACKWARDS", (100, 110, 120, -50))
    yield from household("HUGE", (100, 110, 120, 9000))
    yield from household("ESTIMATED", (100, 110), annual_kwh=1200)
    yield from (*_two_points(), *_roof(), *_gas())
    yield b.happened("payment.received", "2026-02-10", contract="U/1", amount="123.00")
    yield b.happened("contract.terminated", "2026-03-01", contract="VOID", reason="moved", last_day="2026-03-31")
    yield b.reading("2026-04-30", 5, point=POINTS["NOBODY'S"])
    yield b.happened("payment.received", "2026-05-01", contract="UNSIGNED", amount="10.00")
    yield b.happened("payment.received", "2026-05-02", contract="PAYER", amount="fifty")
    yield b"not an event"
    yield transfer("1", "135.30", "za prąd", payer="KSIEGARNIA PRZYKLADOWA UL. PROBNA 1")
