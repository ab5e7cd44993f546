"""Self-signed certificates, like those that the Ministry's test system takes."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from secrets import randbits

from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.x509.oid import NameOID

from grosz.ksef.credentials import KeyedCertificate, SigningKey


def self_signed(
    nip: str, *, offline: bool = False, key: SigningKey | None = None, ends_at: datetime | None = None
) -> KeyedCertificate:
    """A company's seal."""
    key, ends_at = key or ec.generate_private_key(ec.SECP256R1()), ends_at or datetime.now(UTC) + timedelta(days=365)
    attributes = {
        NameOID.COUNTRY_NAME: "PL",
        NameOID.ORGANIZATION_NAME: "Grosz",
        NameOID.ORGANIZATION_IDENTIFIER: f"VATPL-{nip}",
        NameOID.COMMON_NAME: "Grosz test",
    }
    name = x509.Name([x509.NameAttribute(*attribute) for attribute in attributes.items()])
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), randbits(56) + 2**56, ends_at - timedelta(days=730), ends_at
    )
    usage = x509.KeyUsage(not offline, offline, *[False] * 7)
    return KeyedCertificate(builder.add_extension(usage, critical=True).sign(key, SHA256()), key)


def write_pem(path: Path, keyed: KeyedCertificate) -> Path:
    """The certificate and its key in one file, which only its owner can read."""
    pem = serialization.Encoding.PEM
    key = keyed.key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.touch(mode=0o600)
    path.write_bytes(keyed.certificate.public_bytes(pem) + key)
    return path
