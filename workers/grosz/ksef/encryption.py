"""Hashes and ciphers, as KSeF asks for them."""

from base64 import b64encode
from hashlib import sha256
from secrets import token_bytes
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.padding import MGF1, OAEP
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.padding import PKCS7

RSA_PADDING = OAEP(MGF1(SHA256()), SHA256(), None)


def in_base64(raw: bytes) -> str:
    return b64encode(raw).decode()


def hash_of(content: bytes) -> str:
    return in_base64(sha256(content).digest())


class MinistryKey(NamedTuple):
    id: str
    key: RSAPublicKey

    def seal(self, secret: bytes) -> str:
        return in_base64(self.key.encrypt(secret, RSA_PADDING))


class SessionCipher:
    """AES-256-CBC. The IV goes in the request alone: the Ministry's guide has it prefixed too, its client does not."""

    def __init__(self, key: bytes | None = None, iv: bytes | None = None) -> None:
        self.key, self.iv = key or token_bytes(32), iv or token_bytes(16)
        self._cipher = Cipher(algorithms.AES256(self.key), modes.CBC(self.iv))

    def encrypt(self, plain: bytes) -> bytes:
        padder, encryptor = PKCS7(128).padder(), self._cipher.encryptor()
        return encryptor.update(padder.update(plain) + padder.finalize()) + encryptor.finalize()

    def decrypt(self, secret: bytes) -> bytes:
        unpadder, decryptor = PKCS7(128).unpadder(), self._cipher.decryptor()
        return unpadder.update(decryptor.update(secret) + decryptor.finalize()) + unpadder.finalize()
