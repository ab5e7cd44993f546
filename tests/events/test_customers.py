import pytest
from pydantic import ValidationError

from grosz.events.contracts import Customer
from grosz.events.output import Buyer

NIP = "5260250274"
SCHOOL = {"kind": "local_government", "name": "Szkoła nr 1", "internal_id": f"{NIP}-00017"}


def customer(**fields):
    return Customer.model_validate({"id": "K-1", "name": "Klient", "address": "Polna 1", **fields})


@pytest.mark.parametrize(
    ("fields", "number"),
    [
        ({}, None),
        ({"country": "de"}, None),
        ({"nip": NIP, "unit": SCHOOL}, NIP),
        ({"eu_vat": "de 136 695 976"}, "DE136695976"),
        ({"eu_vat": "GR094259216"}, "EL094259216"),
        ({"tax_id": "CHE-116.281.710", "country": "CH"}, "CHE-116.281.710"),
    ],
)
def test_any_tax_number_makes_a_business(fields, number):
    given = customer(**fields)
    for party in (given, Buyer(**vars(given))):
        assert (party.tax_number, party.is_household) == (number, number is None)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"country": "UK"}, "two-letter ISO code"),
        ({"country": "Niemcy"}, "two-letter ISO code"),
        ({"eu_vat": "DE136695977"}, "not a valid EU VAT number"),
        ({"eu_vat": "136695976"}, "not a valid EU VAT number"),
        ({"eu_vat": f"PL{NIP}"}, "goes in nip"),
        ({"eu_vat": "DE136695976", "nip": NIP}, "only one of"),
        ({"tax_id": "123"}, "needs the foreign country"),
        ({"unit": SCHOOL}, "unit needs the nip"),
        ({"nip": NIP, "unit": SCHOOL | {"nip": NIP}}, "either nip or internal_id"),
        ({"nip": NIP, "unit": SCHOOL | {"internal_id": "17"}}, "not a KSeF internal id"),
    ],
)
def test_a_buyer_that_ksef_would_refuse_is_refused_at_the_door(fields, cause):
    with pytest.raises(ValidationError, match=cause):
        customer(**fields)
