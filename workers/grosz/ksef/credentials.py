"""What proves who the seller is: a certificate with its key, or a token."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from grosz.errors import GroszError

SigningKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey


@dataclass(frozen=True)
class KsefToken:
    secret: str = field(repr=False)


@dataclass(frozen=True)
class KeyedCertificate:
    certificate: x509.Certificate
    key: SigningKey = field(repr=False)

    @property
    def ends_at(self) -> datetime:
        return self.certificate.not_valid_after_utc

    def is_valid_at(self, instant: datetime) -> bool:
        return self.certificate.not_valid_before_utc <= instant <= self.ends_at

    @property
    def serial(self) -> str:
        return f"{self.certificate.serial_number:016X}"

    @property
    def signs_offline(self) -> bool:
        """KSeF marks its Offline certificates for non-repudiation, and those for logging in otherwise."""
        usages = (each.value for each in self.certificate.extensions if isinstance(each.value, x509.KeyUsage))
        return all(usage.content_commitment for usage in usages)


def load_certificate(path: Path, key_path: Path | None, password: str | None) -> KeyedCertificate:
    """PEM or DER files, or without `key_path` one file with both: PEM or PKCS #12."""
    secret = password.encode() if password else None
    try:
        certificate, key = _parse(path.read_bytes(), key_path.read_bytes() if key_path else None, secret)
    except OSError as error:
        raise GroszError(f"cannot read {error.filename}: {error.strerror}") from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise GroszError("not a certificate and its key, or the key's password is wrong, missing or needless") from None
    if certificate is None or not isinstance(key, SigningKey):
        raise GroszError("a certificate with an RSA or an elliptic-curve key is needed")
    if key.public_key() != certificate.public_key():
        raise GroszError("the key is not this certificate's")
    return KeyedCertificate(certificate, key)


def _parse(certificate: bytes, key: bytes | None, password: bytes | None) -> tuple[x509.Certificate | None, object]:
    if key is None and not _is_pem(certificate):
        bundled_key, bundled, _ = pkcs12.load_key_and_certificates(certificate, password)
        return bundled, bundled_key
    key = certificate if key is None else key
    read_certificate = x509.load_pem_x509_certificate if _is_pem(certificate) else x509.load_der_x509_certificate
    read_key = serialization.load_pem_private_key if _is_pem(key) else serialization.load_der_private_key
    return read_certificate(certificate), read_key(key, password)


def _is_pem(content: bytes) -> bool:
    return b"-----BEGIN " in content
