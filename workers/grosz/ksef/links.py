"""What an invoice's QR codes hold. The links are only ever printed."""

from base64 import b64decode, urlsafe_b64encode
from datetime import date
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256

from grosz.ksef.credentials import KeyedCertificate, SigningKey

REAL_QR_URL = "https://qr.ksef.mf.gov.pl"
_TEST_QR_URLS = {
    "api-test.ksef.mf.gov.pl": "https://qr-test.ksef.mf.gov.pl",
    "api-demo.ksef.mf.gov.pl": "https://qr-demo.ksef.mf.gov.pl",
}


def qr_url_of(api_url: str) -> str:
    return _TEST_QR_URLS.get(urlsplit(api_url).hostname or "", REAL_QR_URL)


def invoice_link(qr_url: str, *, nip: str, issue_date: date, hash: str) -> str:
    return f"{qr_url}/invoice/{nip}/{issue_date:%d-%m-%Y}/{_url_safe(b64decode(hash))}"


def certificate_link(qr_url: str, *, nip: str, hash: str, signer: KeyedCertificate) -> str:
    """The signature is random: each call gives another link."""
    link = f"{qr_url}/certificate/Nip/{nip}/{nip}/{signer.serial}/{_url_safe(b64decode(hash))}"
    return f"{link}/{_url_safe(_signature(link.partition('://')[2].encode(), signer.key))}"


def _signature(text: bytes, key: SigningKey) -> bytes:
    if isinstance(key, rsa.RSAPrivateKey):
        return key.sign(text, padding.PSS(padding.MGF1(SHA256()), salt_length=32), SHA256())
    r_and_s = decode_dss_signature(key.sign(text, ec.ECDSA(SHA256())))
    return b"".join(half.to_bytes((key.key_size + 7) // 8) for half in r_and_s)


def _url_safe(raw: bytes) -> str:
    return urlsafe_b64encode(raw).decode().rstrip("=")
