import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, PrivateFormat, pkcs12

from grosz.errors import GroszError
from grosz.fleet.roles import ksef
from grosz.fleet.steps.ksef import settings
from grosz.fleet.steps.ksef.settings import KsefSettings
from grosz.ksef.simulator.certificates import self_signed, write_pem
from tests.support.builders import NIP
from tests.support.runs import shipped

URL = "https://ksef.invalid/v2"
LOGIN = self_signed(NIP)


@pytest.fixture
def read(monkeypatch, tmp_path):
    locked = BestAvailableEncryption(b"sekret")
    files = {
        "login.der": LOGIN.certificate.public_bytes(Encoding.DER),
        "login.key": LOGIN.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, locked),
        "login.p12": pkcs12.serialize_key_and_certificates(None, LOGIN.key, LOGIN.certificate, None, locked),
        "secret": b"sekret\r\n",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    write_pem(tmp_path / "login.pem", LOGIN)
    write_pem(tmp_path / "offline.pem", self_signed(NIP, offline=True))
    monkeypatch.chdir(tmp_path)

    def read(**variables):
        for name, value in ({"URL": URL, "CERT_FILE": "login.pem"} | variables).items():
            monkeypatch.setenv(f"GROSZ_KSEF_{name}", value)
        return KsefSettings.from_environment()

    return read


def test_it_is_off_without_a_url(read):
    assert read(URL="") is None


@pytest.mark.parametrize(
    "variables",
    [
        {},
        {"CERT_FILE": "login.der", "KEY_FILE": "login.key", "KEY_PASSWORD_FILE": "secret"},
        {"CERT_FILE": "login.p12", "KEY_PASSWORD_FILE": "secret"},
    ],
)
def test_a_certificate_is_read_in_each_usual_form(read, variables):
    assert read(**variables).proof.certificate == LOGIN.certificate


def test_a_token_comes_from_a_file_and_is_never_shown(read):
    found = read(CERT_FILE="", TOKEN_FILE="secret", CONSUMERS="True", URL=f" {URL}/")
    assert (found.proof.secret, found.takes_consumers, found.url) == ("sekret", True, URL)
    assert "sekret" not in repr(found)


@pytest.mark.parametrize(
    ("variables", "told"),
    [
        ({"URL": "ksef.invalid/v2"}, "must be like https://"),
        ({"URL": "https://user:sekret@ksef.invalid"}, "no login"),
        ({"URL": "https://ksef.invalid:port"}, "must be like https://"),
        ({"URL": "http://ksef.invalid/v2"}, "must start with https://"),
        ({"CERT_FILE": ""}, "needs a login"),
        ({"TOKEN_FILE": "secret"}, "Keep one"),
        ({"CERT_FILE": "", "TOKEN_FILE": "login.pem"}, "too long to be a KSeF token"),
        ({"CERT_FILE": "missing.pem"}, "cannot read missing.pem"),
        ({"CERT_FILE": "login.p12", "KEY_PASSWORD": "sekret!"}, "password is wrong"),
        ({"KEY_FILE": "offline.pem"}, "not this certificate's"),
        ({"OFFLINE_KEY_FILE": "offline.pem"}, "needs GROSZ_KSEF_OFFLINE_CERT_FILE"),
        ({"OFFLINE_CERT_FILE": "login.pem"}, "not of KSeF's Offline type"),
        ({"CONSUMERS": "tak"}, "true or false"),
        ({"OFFLINE_SECONDS": "15m"}, "whole number"),
    ],
)
def test_a_mistake_is_named_without_a_secret(read, variables, told):
    with pytest.raises(GroszError, match=told) as error:
        read(**variables)
    assert "sekret" not in str(error.value)


async def test_the_sample_seller_is_kept_from_any_ksef_that_may_be_the_real_one(read):
    read()
    with pytest.raises(GroszError, match="not for the sample seller"):
        await ksef.begin(SimpleNamespace(as_of=None, rules=shipped()))


def test_the_manual_lists_every_variable():
    def names(path):
        return {name.removesuffix("_FILE") for name in re.findall(r"GROSZ_KSEF_[A-Z_]+", Path(path).read_text())}

    assert names(Path(__file__).parents[2] / "docs/ksef.md") == names(settings.__file__)
