"""A customer's own account number: check digits, the bank's prefix, and the payer number padded with zeros."""

from stdnum import iban

from grosz.events.bank import plain_account
from grosz.events.contracts import Signing
from grosz.events.output import Seller
from grosz.tariffs.seller import SellerProfile

_DIGITS = 24
"""Of a Polish account, after its two check digits."""


def payer_number(contract: str, signing: Signing) -> str | None:
    """Without its leading zeros."""
    number = signing.payer_number or contract
    return number.lstrip("0") or "0" if number.isascii() and number.isdigit() else None


def room_after(prefix: str) -> int:
    return _DIGITS - len(prefix)


def virtual_account(prefix: str | None, payer: str | None) -> str | None:
    if not prefix or not payer or len(payer) > room_after(prefix):
        return None
    digits = prefix + payer.zfill(room_after(prefix))
    return f"PL{iban.calc_check_digits(f'PL00{digits}')}{digits}"


def payer_in(account: str, prefix: str) -> str | None:
    """A bank gives the whole number, or only what follows the prefix."""
    digits = plain_account(account)
    whole = digits[-_DIGITS:] if len(digits) > room_after(prefix) else prefix + digits
    return whole.removeprefix(prefix).lstrip("0") or "0" if digits.isdigit() and whole.startswith(prefix) else None


def payee(seller: SellerProfile, contract: str, signing: Signing) -> Seller:
    """The seller, with the account that this contract is to pay into."""
    prefix = seller.virtual_account_prefix
    own = prefix and virtual_account(prefix, payer_number(contract, signing))
    return seller.public.model_copy(update={"account": own}) if own else seller.public
