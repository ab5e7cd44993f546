"""One event of each kind that has a template, on which a user's templates are tried at start."""

from datetime import date
from functools import cache

from grosz.events import debts, notices
from grosz.events.invoices import Correction, Invoice

_DAY = date(2026, 5, 4)
_SELLER = {
    "name": "Przykładowa Energia sp. z o.o.",
    "address": "ul. Przykładowa 1\n00-001 Warszawa",
    "nip": "9999999999",
    "account": "PL04000000000000000000000000",
    "email": "bok@example.com",
}
_CUSTOMER = {"name": "Klient Przykładowy", "address": "ul. Wzorcowa 2/3\n90-001 Łódź", "email": "klient@example.com"}
_PERIOD = {"from": "2026-04-01", "to": "2026-04-30"}
_INDEX = {"name": "BASE_M-04-26", "month": "2026-04", "value": "415.86", "method": "sessions"}
_LINE = {"code": "energy", "zone": "total", "quantity": "200", "unit": "kWh", "unit_price": "0.4559", "rule": "market"}
_TOTAL = {"net": "91.18", "vat": "20.97", "gross": "112.15"}
_INVOICE = {
    **_PERIOD,
    **_TOTAL,
    "number": "FV/2026/000001",
    "issue_date": _DAY,
    "due_date": "2026-05-18",
    "contract": "U-0001",
    "point": "590322400000000010",
    "offer": "market-price",
    "estimated": False,
    "delivery": "email",
    "seller": _SELLER,
    "customer": {**_CUSTOMER, "id": "K-0001"},
    "supply": {"commodity": "electricity", "metering": "register", "group": "G11", "operator": "tauron"},
    "readings": [],
    "use": {"kwh": 200, "zones": {"total": 200}},
    "history": [],
    "indexes": [_INDEX],
    "excise": [{"kwh": 200, "rate": "0.005", "amount": "1.00"}],
    "lines": [{**_PERIOD, **_LINE, "net": "91.18", "vat_rate": "23"}],
    "vat_summary": [{**_TOTAL, "vat_rate": "23"}],
    "basis": {},
}
_REASON = {"reason": "A sample reason.", "reason_pl": "Przykładowa przyczyna."}
_CORRECTION = {
    **_INVOICE,
    **_REASON,
    "number": "FK/2026/000001",
    "corrects": "FV/2026/000001",
    "corrects_issue_date": _DAY,
    "lines_before": [],
    "vat_summary_before": [],
    "vat_summary_after": _INVOICE["vat_summary"],
    "excise_before": [],
}
# Each kind of notice takes the fields that it has.
_NOTICE = {
    **_REASON,
    **dict.fromkeys(("issue_date", "deadline", "effective", "terminate_by", "due_date", "last_day"), _DAY),
    **dict.fromkeys(("change", "request_event", "event"), "crm#1"),
    **{key: _INVOICE[key] for key in ("contract", "point", "offer", "seller")},
    **_CUSTOMER,
    "channel": "email",
    "recipient": {**_CUSTOMER, "role": "customer"},
    "month": "2026-04",
    "year": 2026,
    "net": "0.4559",
    "gross": "0.5608",
    "parts": {"index": "0.4159", "k": "0.0400"},
    "index": _INDEX,
    "revised": False,
    "changes": [{"component": "trade_fee", "unit": "month", "before": "8.12", "net": "9.00", "gross": "11.07"}],
    "request": "package.resigned",
    "customer": "K-0001",
    "invoice": "FV/2026/000001",
    "amount": "112.15",
    "documents": 1,
    "numbers": ["FK/2026/000001"],
    "invoice_due_date": "2026-04-16",
    "rates": "civil",
    "stretches": [{**_PERIOD, "days": 30, "principal": "112.15", "rate": "9.25", "amount": "0.85"}],
    "amount_before": "120.00",
    "revision": 1,
    **dict.fromkeys(("arrears", "instalments"), ({"invoice": "FV/2026/000001", "due_date": _DAY, "amount": "112.15"},)),
    "days_to_pay": 14,
    "from_receipt": True,
    "offers_alternative": True,
    "cause": "refund_requested",
}


@cache
def samples() -> tuple[Invoice | notices.Notice, ...]:
    kinds = [
        model
        for model in {**vars(notices), **vars(debts)}.values()
        if isinstance(model, type) and issubclass(model, notices.Notice) and "type" in vars(model)
    ]
    documents = Invoice.model_validate(_INVOICE), Correction.model_validate(_CORRECTION)
    return *documents, *(model.model_validate(_NOTICE) for model in kinds)
