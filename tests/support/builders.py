"""Input events as plain dicts. A time is a day (noon in Warsaw), or `2026-01-31 23:59` in Warsaw, or a full instant."""

import json
from datetime import date, datetime, time, timedelta
from hashlib import blake2b

from stdnum import ean

from grosz.dates import DAY, WARSAW, Month, Period, first_quarter, is_working_day, midnight

NIP = "9999999999"


def ppe(serial):
    digits = f"5903224{serial:010}"
    return digits + ean.calc_check_digit(digits)


PPE = ppe(1)
PZO = "PZO-1"


def day(when):
    return when if isinstance(when, date) else date.fromisoformat(when)


def instant(when):
    if not isinstance(when, datetime):
        is_day = len(str(when)) == len("2026-01-31")
        when = datetime.combine(day(when), time(12)) if is_day else datetime.fromisoformat(when)
    return when if when.tzinfo else when.replace(tzinfo=WARSAW)


def encoded(message):
    return message if isinstance(message, bytes) else json.dumps(message, default=str, ensure_ascii=False).encode()


def event(type, subject, at, data=None, *, id=None):
    """Unless given, the id comes from the content, so building an event twice makes a repeat."""
    said = json.loads(encoded({"type": type, "subject": subject, "time": instant(at).isoformat(), "data": data}))
    id = id or blake2b(encoded(said), digest_size=8).hexdigest()
    return {"specversion": "1.0", "source": "test", "id": id, **said}


def power_point(id=PPE, **fields):
    return {"id": id, "operator": "tauron", "group": "G11", "metering": "register", **fields}


def gas_point(id=PZO, **fields):
    return {"id": id, "area": "A1", "capacity": "100", "readings_per_year": 12, **fields}


def customer(id="K1", **fields):
    return {"id": id, "name": "Odbiorca Testowy", "address": "ul. Próbna 1", "email": "odbiorca@example.com", **fields}


def signed(offer="fixed", start="2026-01-01", *, contract="C1", at=None, points=None, **terms):
    """Signed 100 days before supply, without distribution. A fixed offer costs 1 zł/kWh in every zone."""
    is_gas = offer.startswith("gas")
    defaults = {"customer": customer(nip=NIP)} if is_gas else {"customer": customer(), "comprehensive": False}
    if offer == "fixed":
        defaults["prices"] = dict.fromkeys(("total", "day", "night", "morning_peak", "afternoon_peak", "off_peak"), "1")
    data = {"offer": offer, "start": start, "points": points or [gas_point() if is_gas else power_point()]}
    return event("contract.signed", contract, at or day(start) - timedelta(days=100), data | defaults | terms)


def happened(type, at, *, contract="C1", **data):
    """Any other event of a contract. `start` stands for `from`."""
    return event(type, contract, at, {"from" if name == "start" else name: value for name, value in data.items()})


def reading(date, value, *, point=PPE, by="operator", meter="M1", at=None, **fields):
    """Known the next day."""
    registers = {zone: str(v) for zone, v in (value if isinstance(value, dict) else {"total": value}).items()}
    data = {"date": date, "meter": meter, "by": by, "registers": registers, **fields}
    return event("meter.read", point, at or day(date) + DAY, data)


def monthly_readings(first_month, *used, point=PPE, opening=1000):
    """The opening reading, and one at the end of each month."""
    month = Month.parse(first_month)
    return [reading((month + n - 1).last, opening + sum(used[:n]), point=point) for n in range(len(used) + 1)]


def withdrawn(date, at, *, point=PPE, by="operator", meter="M1"):
    return event("meter.read_withdrawn", point, at, {"date": date, "meter": meter, "by": by})


def intervals(start, wh, *, minutes=60, point=PPE, at):
    return event("meter.intervals", point, at, {"start": instant(start).isoformat(), "minutes": minutes, "wh": wh})


def load(first, last, wh, *, minutes=60, point=PPE, at=None):
    """Whole days of intervals, known the next day. `wh` is a number, or a function of the interval's local start."""
    quarters = range(first_quarter(day(first)), first_quarter(day(last) + DAY), minutes // 15)
    values = [wh(datetime.fromtimestamp(q * 900, WARSAW)) for q in quarters] if callable(wh) else [wh] * len(quarters)
    return intervals(midnight(day(first)), values, minutes=minutes, point=point, at=at or day(last) + DAY)


def quote(month, date, price, *, at=None):
    name = f"BASE_M-{Month.parse(month).first:%m-%y}"
    return event("tge.quote", name, at or date, {"date": date, "price": None if price is None else str(price)})


def sessions(month):
    """The working days from the 16th of the month in which this month's price is set."""
    setting = Month.parse(month) - 2
    return [each for each in Period(setting.day(16), setting.last).each_day() if is_working_day(each)]


def quotes(month, price, *, at=None):
    """The five sessions that set a month's price: 400 gives Cx 424, and 500 gives 530."""
    prices = price if isinstance(price, list) else [price] * 5
    return [quote(month, session, each, at=at) for session, each in zip(sessions(month), prices, strict=False)]


def yearly_average(year, price, at):
    return event("tge.yearly_average", f"BASE_Y-{year % 100}", at, {"price": str(price)})


def heat(month, kwh="10", *, area="A1", at=None):
    return event("gas.heat_value", area, at or Month.parse(month).last, {"month": month, "kwh_per_m3": str(kwh)})


def offer_changed(offer, at, effective, prices):
    return event("offer.changed", offer, at, {"effective": effective, "reason": "Wzrost kosztów", "set": prices})


def released(code, at, *, point=PPE, **fields):
    return event("hold.released", point, at, {"code": code, "by": "clerk", "reason": "checked", **fields})


def amended(start, at, *, contract="C1", **changes):
    return happened("contract.amended", at, contract=contract, start=start, **changes)


def voided(wrong, at):
    data = {"source": wrong["source"], "id": wrong["id"], "by": "clerk", "reason": "Entered by mistake"}
    return event("event.voided", wrong["subject"], at, data)
