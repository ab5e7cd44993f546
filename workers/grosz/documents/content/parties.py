"""Who a buyer is, for tax, and where."""

from grosz.events.output import Buyer, BuyerUnit

_COUNTRIES_OF_PREFIXES = {"EL": "GR", "XI": "GB"}
_UNIT_ROLES = {"local_government": "Odbiorca (jednostka samorządu)", "vat_group": "Odbiorca (członek grupy VAT)"}


def country(buyer: Buyer) -> str:
    prefix = (buyer.eu_vat or "PL")[:2]
    return buyer.country or _COUNTRIES_OF_PREFIXES.get(prefix, prefix)


def is_abroad(buyer: Buyer) -> bool:
    return country(buyer) != "PL"


def address(buyer: Buyer) -> str:
    return f"{buyer.address} ({country(buyer)})" if is_abroad(buyer) else buyer.address


def tax_number(buyer: Buyer) -> str | None:
    label = "NIP" if buyer.nip else "VAT UE" if buyer.eu_vat else "Numer podatkowy"
    return buyer.tax_number and f"{label} {buyer.tax_number}"


def unit_role(unit: BuyerUnit) -> str:
    return _UNIT_ROLES[unit.kind]


def unit_number(unit: BuyerUnit) -> str:
    return f"NIP {unit.nip}" if unit.nip else f"ID wewn. {unit.internal_id}"
