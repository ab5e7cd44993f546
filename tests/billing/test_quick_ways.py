"""The core's quick ways give what its careful ones would."""

from datetime import UTC, datetime
from typing import get_args

import pytest
from pydantic_core import to_json

from grosz.billing.invoicing.price_sheet import PriceSheets, _Drafting
from grosz.dates import WARSAW, Month
from grosz.documents.samples import samples
from grosz.events.catalogue import read_published
from grosz.events.encoding import encode
from grosz.events.ksef import InvoiceRegistered
from grosz.events.output import Output, Seller
from tests.support import builders as b
from tests.support.histories import random_history
from tests.support.runs import given

# Each differs from the first in one thing that a price or a fee may depend on.
VARIANTS = [
    {},
    {},
    {"customer": b.customer(nip=b.NIP)},
    {"customer": b.customer(email=None)},
    {"cap_eligible": False},
    {"e_invoice": False},
    {"package": False},
    {"start": "2025-11-10"},
    {"last_day": "2025-12-20"},
    {"at": "2025-10-31"},
    {"group": "G12"},
    {"event": ("model.switch_requested", {"to": "standard"})},
    {"event": ("notice.failed", {"month": "2025-12"})},
    {"event": ("contract.terminated", {"reason": "price_change"})},
    {"has_second_point": True},
]
OWN_PRICES = [{"prices": {"total": "1.0"}}, {"prices": {"total": "0.4"}}, {"trade_fee": "5"}, {"trade_fee": "6"}]


def portfolio():
    yield from (b.quotes(month, price) for month, price in (("2025-11", 300), ("2025-12", 700), ("2026-01", 400)))
    yield from (b.yearly_average(year, 450, f"{year - 1}-12-01") for year in (2025, 2026))
    yield b.offer_changed("market-price", "2025-10-01", "2025-12-01", {"k_with_package": "0.0900"})
    on_offer = [(offer, variant) for offer in ("fixed", "market-price", "indexed") for variant in VARIANTS]
    for serial, (offer, variant) in enumerate([*on_offer, *(("fixed", prices) for prices in OWN_PRICES)]):
        terms, contract = {"start": "2025-11-01", "at": "2025-08-01", **variant}, f"C{serial}"
        ids = [b.ppe(serial), *([b.ppe(serial + 100)] if terms.pop("has_second_point", False) else [])]
        group = terms.pop("group", "G11")
        if event := terms.pop("event", None):
            yield b.happened(event[0], "2025-10-10", contract=contract, **event[1])
        points = [b.power_point(id, metering="interval", group=group) for id in ids]
        yield b.signed(offer, contract=contract, points=points, **terms)
        yield from (b.load("2025-11-01", "2026-01-31", 300 + serial, point=id) for id in ids)


def test_points_that_share_a_price_sheet_are_billed_as_if_each_had_its_own(monkeypatch):
    drafted, draft = [], _Drafting.sheet
    monkeypatch.setattr(_Drafting, "sheet", lambda self: drafted.append(self) or draft(self))
    shared = given(*portfolio()).on("2026-02-02")
    assert len(drafted) < 0.8 * len(shared.documents)
    assert {document.offer for document in shared.documents} == {"fixed", "market-price", "indexed"}
    monkeypatch.setattr(PriceSheets, "_likeness", lambda *_: None)
    assert given(*portfolio()).on("2026-02-02").output == shared.output


@pytest.fixture(scope="module", params=range(3))
def run(request):
    history = random_history(request.param, lives=2, roofs=2)
    return given(history.messages).on(*history.days[::-4][::-1])


def with_types(value):
    if isinstance(value, Output):
        return type(value), with_types(vars(value))
    if isinstance(value, dict):
        return [(key, with_types(each)) for key, each in value.items()]
    return (type(value), list(map(with_types, value))) if isinstance(value, list | tuple) else repr(value)


def test_a_document_built_without_checks_is_what_validation_would_make(run):
    assert run.documents
    for document in run.documents:
        validated = type(document).model_validate_json(document.model_dump_json())
        assert with_types(document) == with_types(validated)
        assert document == validated


def test_events_have_the_bytes_that_pydantic_would_give(run):
    for event in run.output:
        assert event.body.endswith(b'"data":%s}' % to_json(read_published(event.body).data, exclude_none=True))


def test_so_has_every_kind_of_notice_any_text_and_any_time():
    text = "".join(map(chr, range(0x300))) + "\u2028\U0001f4a1"
    seller = Seller(name=text, address="", nip="", account="", email="")
    times = datetime(2026, 5, 4, 12, tzinfo=UTC), datetime(2026, 5, 4, 12, 0, 1, 120000, WARSAW)
    for data in (*samples(), seller, *(InvoiceRegistered.model_construct(registered_at=time) for time in times)):
        type(data).model_rebuild()  # Pydantic 2.12 does not, for a model that was never validated.
        assert encode(data) == to_json(data, exclude_none=True)


def test_no_output_model_holds_a_month_where_the_encoder_would_miss_it():
    def kinds(model):
        return [model, *(kind for each in model.__subclasses__() for kind in kinds(each))]

    def mentions_month(annotation):
        return annotation is Month or any(map(mentions_month, get_args(annotation)))

    annotations = [field.annotation for model in kinds(Output) for field in model.model_fields.values()]
    assert set(filter(mentions_month, annotations)) == {Month, Month | None}
