import shutil
import subprocess
from base64 import urlsafe_b64decode, urlsafe_b64encode
from datetime import date
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256

from grosz.documents import DocumentError, MailSettings, Postman, print_to, render_fa3, render_pdf
from grosz.events.ksef import InvoiceRegistered, RegistrationDelayed, checksum
from grosz.ksef import links
from grosz.ksef.encryption import hash_of
from grosz.ksef.simulator.certificates import self_signed
from tests.documents import pages, portfolio
from tests.documents.portfolio import BUSINESS, CORRECTION, GAS, document
from tests.support.builders import NIP

NUMBER, INVOICES_NUMBER = "5265877635-20250826-0100001AF629-AF", "5265877635-20250916-010040741B3E-46"
needs_zbar = pytest.mark.skipif(
    not (shutil.which("zbarimg") and shutil.which("pdftoppm")), reason="needs zbarimg and pdftoppm"
)


def stamp(doc, *, signer=None, corrects=None):
    hash = hash_of(render_fa3(doc, corrects_ksef_number=corrects))
    link = links.invoice_link(links.REAL_QR_URL, nip=NIP, issue_date=doc.issue_date, hash=hash)
    about = {**dict(doc), "hash": hash, "link": link, "corrects_ksef_number": corrects}
    if signer:
        signed = links.certificate_link(links.REAL_QR_URL, nip=NIP, hash=hash, signer=signer)
        return RegistrationDelayed(**about, certificate_link=signed)
    return InvoiceRegistered(**about, ksef_number=NUMBER, registered_at="2026-05-04T08:00:00Z", offline=False)


def scanned(pdf, folder):
    """The links in the first page's codes, at an office printer's coarsest."""
    subprocess.run(["pdftoppm", "-r", "200", "-gray", "-singlefile", "-", folder / "page"], input=pdf, check=True)
    found = subprocess.run(["zbarimg", "-q", "--raw", "--nodbus", folder / "page.pgm"], capture_output=True, text=True)
    return sorted(line for line in found.stdout.splitlines() if line.startswith("http"))


def digest(xml):
    return urlsafe_b64encode(sha256(xml).digest()).decode().rstrip("=")


def test_the_ministrys_examples_come_out():
    hash = "UtQp9Gpc51y+u3xApZjIjgkpZ01js+J8KflSPW8WzIE="
    qr_url = links.qr_url_of("https://api-test.ksef.mf.gov.pl/v2")
    assert links.invoice_link(qr_url, nip="1111111111", issue_date=date(2026, 2, 1), hash=hash) == (
        "https://qr-test.ksef.mf.gov.pl/invoice/1111111111/01-02-2026/UtQp9Gpc51y-u3xApZjIjgkpZ01js-J8KflSPW8WzIE"
    )
    assert [checksum(number[:32]) for number in (NUMBER, INVOICES_NUMBER)] == ["AF", "46"]


@needs_zbar
@pytest.mark.parametrize(("number", "corrects"), [(GAS, None), (CORRECTION, INVOICES_NUMBER)])
def test_a_registered_documents_code_leads_to_the_xml_beside_it(tmp_path, number, corrects):
    event = portfolio.issued()[number]
    pdf, xml = (path.read_bytes() for path in print_to(tmp_path, event, ksef=stamp(event.data, corrects=corrects)))

    day = f"{event.data.issue_date:%d-%m-%Y}"
    assert scanned(pdf, tmp_path) == [f"https://qr.ksef.mf.gov.pl/invoice/{NIP}/{day}/{digest(xml)}"]
    assert pages.pages(pdf)[0].count(NUMBER) == 2
    assert (INVOICES_NUMBER in pages.text(pdf), INVOICES_NUMBER.encode() in xml) == (bool(corrects), bool(corrects))


@needs_zbar
@pytest.mark.parametrize("kind", ["elliptic", "rsa"])
def test_an_offline_copy_has_both_codes_and_a_signature_that_holds(tmp_path, kind):
    signer = self_signed(NIP, offline=True, key=rsa.generate_private_key(65537, 2048) if kind == "rsa" else None)
    pdf = render_pdf(doc := document(BUSINESS), ksef=stamp(doc, signer=signer))

    second, first = scanned(pdf, tmp_path)
    signed, _, signature = second.removeprefix("https://").rpartition("/")
    assert first == f"https://qr.ksef.mf.gov.pl/invoice/{NIP}/04-05-2026/{digest(render_fa3(doc))}"
    serial = f"{signer.certificate.serial_number:016X}"
    assert signed == f"qr.ksef.mf.gov.pl/certificate/Nip/{NIP}/{NIP}/{serial}/{digest(render_fa3(doc))}"
    raw, key = urlsafe_b64decode(f"{signature}=="), signer.certificate.public_key()
    if kind == "rsa":
        key.verify(raw, signed.encode(), padding.PSS(padding.MGF1(SHA256()), 32), SHA256())
    else:
        key.verify(
            encode_dss_signature(*map(int.from_bytes, (raw[:32], raw[32:]))), signed.encode(), ec.ECDSA(SHA256())
        )
    assert [caption in pages.pages(pdf)[0] for caption in ("OFFLINE", "CERTYFIKAT")] == [True, True]


def test_only_the_bytes_that_ksef_has_are_printed(tmp_path):
    event = portfolio.issued()[GAS]
    older = stamp(event.data).model_copy(update={"hash": hash_of(b"<older/>")})
    with pytest.raises(DocumentError, match="not what went to KSeF"):
        print_to(tmp_path, event, ksef=older)
    assert [path.suffix for path in tmp_path.iterdir()] == [".pdf"]
    assert print_to(tmp_path, event, ksef=older, xml=b"<older/>")[1].read_bytes() == b"<older/>"


def test_another_documents_codes_are_refused():
    with pytest.raises(DocumentError, match="another document's"):
        render_pdf(document(BUSINESS), ksef=stamp(document(GAS)))


def test_the_mail_gives_the_number_and_attaches_the_stamped_pdf():
    event = portfolio.issued()[GAS]
    message = Postman(MailSettings.from_environment()).compose(event, today=portfolio.DAY, ksef=stamp(event.data))
    (attached,) = message.iter_attachments()
    assert NUMBER in message.get_body(["plain"]).get_content()
    assert attached.get_content() == render_pdf(event.data, ksef=stamp(event.data))
