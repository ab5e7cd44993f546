"""What is mailed, in what words, and where it goes with no server."""

from datetime import timedelta
from email import message_from_bytes, policy
from html import escape
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest

from grosz.documents import MailSettings, Postman, TemplateError, Templates, print_to, render_fa3, render_pdf
from grosz.documents.samples import samples
from grosz.errors import GroszError
from tests.documents.pages import text
from tests.documents.portfolio import (
    AWKWARD_NAME,
    AWKWARD_ON_ONE_LINE,
    CORRECTION,
    DAY,
    ON_PAPER,
    REGISTER,
    document,
    issued,
    notice,
    output,
    published,
)

HEADERS = {"From", "To", "Subject", "Message-ID", "Auto-Submitted", "MIME-Version", "Content-Type"}


def composed(event, *, today=DAY, **settings):
    """As the recipient's program would read it."""
    message = Postman(MailSettings(**settings)).compose(event, today=today)
    return message and message_from_bytes(message.as_bytes(), policy=policy.default)


def body(message, kind="plain"):
    return message.get_body((kind,)).get_content().replace("\u00a0", " ")


@pytest.mark.parametrize("data", samples(), ids=lambda data: data.type)
def test_every_kind_names_its_contract_in_text_and_html(data):
    message = composed(published(data))
    assert "Umowa: U-0001" in body(message)
    assert ">U-0001<" in body(message, "html")
    assert f">{message['Subject']}</h1>" in body(message, "html")


def test_an_invoices_mail_says_what_to_pay_and_a_credits_asks_for_nothing():
    invoice, credit = (body(composed(issued()[number])) for number in (REGISTER, CORRECTION))
    assert "Do zapłaty: 243,05 zł" in invoice
    assert "Termin płatności: 18.05.2026" in invoice
    assert "Na Państwa korzyść: 15,61 zł" in credit
    assert "Rachunek" not in credit


def test_a_price_notice_gives_the_customers_price_and_the_quotes():
    [event] = [
        e for e in output(days=(DAY.replace(month=2, day=23),)) if (e.type, e.subject) == ("notice.price", "U-3")
    ]
    assert "Cena brutto: 0,5116 zł/kWh" in body(composed(event))
    assert "388,68 zł/MWh (16.02.2026)" in body(composed(event))


def test_paper_other_events_and_a_stale_reminder_are_not_mailed():
    price = next(event for event in output() if event.type == "price.set")
    events = issued()[ON_PAPER], published(notice("price", channel="paper")), price, published(notice("reading_due"))
    assert [composed(event, today=DAY + timedelta(days=1)) for event in events] == [None] * 4


def test_the_message_id_depends_on_the_event_and_not_on_the_sender():
    first, second = (published(notice("price"), id) for id in ("a", "b"))
    relayed = composed(first, sender="relay@example.org")
    assert composed(first)["Message-ID"] == relayed["Message-ID"] != composed(second)["Message-ID"]
    assert (relayed["From"].addresses[0].addr_spec, relayed["Reply-To"]) == ("relay@example.org", "bok@example.com")


async def test_with_no_server_mail_is_one_eml_file_and_not_a_delivery(tmp_path):
    postman = Postman(MailSettings.from_environment({"GROSZ_MAIL_DIR": str(tmp_path)}))
    for _ in range(2):
        delivery = await postman.deliver(postman.compose(published(document()), today=DAY))
    assert (delivery.status, [delivery.path]) == ("written", list(tmp_path.iterdir()))
    [attachment] = message_from_bytes((tmp_path / "event-1.eml").read_bytes(), policy=policy.default).iter_attachments()
    assert (attachment.get_filename(), attachment.get_content()) == ("FV-2026-000001.pdf", render_pdf(document()))


def test_an_awkward_name_stays_text_from_the_contract_to_the_pdf_and_the_xml():
    invoice = issued(name=AWKWARD_NAME)[REGISTER].data
    assert '=1+1 <b>"Żółć"</b>' in text(render_pdf(invoice))
    assert "Bcc: obcy@example.com" in text(render_pdf(invoice))
    assert fromstring(render_fa3(invoice)).findtext("{*}Podmiot2//{*}Nazwa") == AWKWARD_ON_ONE_LINE


def test_an_awkward_name_stays_text_in_the_insurers_mail():
    message = composed(next(event for event in output(name=AWKWARD_NAME) if event.type == "notice.insurance_enrolled"))
    assert f"Ubezpieczony: {AWKWARD_ON_ONE_LINE}" in body(message)
    assert escape(AWKWARD_ON_ONE_LINE).replace("&quot;", "&#34;") in body(message, "html")
    assert set(message.keys()) == HEADERS


def test_an_awkward_name_stays_text_in_a_users_subject_and_html(tmp_path):
    (tmp_path / "invoice.txt").write_text("{% set subject = customer.name %}{{ customer.name }}")
    (tmp_path / "invoice.html").write_text('<p title="{{ customer.name }}">{{ paragraphs[0] }}</p>')
    message = composed(issued(name=AWKWARD_NAME)[REGISTER], templates=tmp_path)
    paragraph = fromstring(body(message, "html"))
    assert message["Subject"] == paragraph.text == paragraph.get("title") == AWKWARD_ON_ONE_LINE
    assert set(message.keys()) == HEADERS


@pytest.mark.parametrize("name", [AWKWARD_NAME, "=?utf-8?q?=0D=0ABcc:_obcy@example.com?=", "Żółć, " * 40])
def test_no_text_adds_a_header_or_an_address(name):
    message = composed(published(notice("payment_overdue", invoice=name, seller={"name": name})))
    assert set(message.keys()) == HEADERS
    assert [address.addr_spec for address in message["From"].addresses] == ["bok@example.com"]
    assert "\n" not in message["Subject"]


def test_a_long_polish_subject_keeps_its_spaces():
    invoice = f"{'ab' * 9} {'ab' * 9} Źdźbło żółć a Źdźbło żółć"
    assert composed(published(notice("payment_overdue", invoice=invoice)))["Subject"].endswith(f"fakturę {invoice}")


def test_a_replaced_template_changes_its_own_kind_in_mail_and_letters(tmp_path):
    (tmp_path / "price.txt").write_text("{% set subject = 'Cena' %}płacisz {{ gross | per_kwh }}", encoding="utf-8-sig")
    assert "płacisz 0,5608 zł/kWh" in body(composed(published(notice("price")), templates=tmp_path), "html")
    assert body(composed(issued()[REGISTER], templates=tmp_path)) == body(composed(issued()[REGISTER]))
    [letter] = print_to(tmp_path, published(notice("price", channel="paper")), templates=Templates(tmp_path))
    assert "płacisz 0,5608 zł/kWh" in text(letter.read_bytes())


def test_a_replaced_layout_frames_every_kind(tmp_path):
    (tmp_path / "layout.txt").write_text("Witamy! {{ paragraphs | join(' ') }}")
    assert body(composed(published(notice("index")), templates=tmp_path)).startswith("Witamy! podajemy cenę")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("prise.txt", b"", "prise.txt replaces no template"),
        ("price.txt", b"Text alone", "price.txt: it sets no subject"),
        ("price.txt", b"\n{% if %}", "price.txt, line 2"),
        ("price.txt", b"{% set subject = 'S' %}{% if revised %}{{ gros }}{% endif %}", "'gros' is not one of"),
        ("price.txt", "żółć".encode("cp1250"), "not in UTF-8"),
        ("layout.html", b"{% include '_logo.html' %}", "no template _logo.html"),
    ],
)
def test_a_broken_template_is_named_at_start(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(TemplateError, match=cause):
        Postman(MailSettings(templates=tmp_path))


def test_a_url_gives_the_server_and_separate_variables_override_it(tmp_path):
    url = {"GROSZ_SMTP_URL": "smtps://grosz:se%2Fcret@mail.example.com"}
    settings = MailSettings.from_environment(url)
    assert settings == MailSettings(host="mail.example.com", port=465, tls="implicit", user="grosz", password="se/cret")
    assert "cret" not in repr(settings)
    (tmp_path / "password").write_text("from a file\n")
    overridden = MailSettings.from_environment(url | {"GROSZ_SMTP_PASSWORD_FILE": str(tmp_path / "password")})
    assert overridden.password == "from a file"


def test_an_empty_environment_means_no_server():
    settings = MailSettings.from_environment({"GROSZ_SMTP_URL": ""})
    assert (settings.host, settings.folder) == (None, Path("out/mail"))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"SMTP_URL": "smtp://grosz:secret/1@mail.example.com"}, "Percent-encode"),
        ({"SMTP_URL": "smtp://grosz:secret@mail.example.com", "SMTP_TLS": "none"}, "password in clear"),
        ({"SMTP_URL": "smtp://grosz@mail.example.com"}, "needs both"),
        ({"SMTP_PASSWORD": "secret"}, "no server is"),
        ({"SMTP_PASSWORD": "secret", "SMTP_PASSWORD_FILE": "password"}, "Keep one"),
        ({"SMTP_HOST": "mail.example.com:587"}, "GROSZ_SMTP_PORT"),
        ({"SMTP_PORT": "70000"}, "from 1 to 65535"),
        ({"SMTP_TLS": "yes"}, "starttls, implicit or none"),
        ({"MAIL_FROM": "Faktury <faktury@example.com>"}, "bare address"),
    ],
)
def test_bad_settings_are_refused_without_showing_the_password(variables, cause):
    with pytest.raises(GroszError, match=cause) as raised:
        MailSettings.from_environment({f"GROSZ_{name}": value for name, value in variables.items()})
    assert "secret" not in str(raised.value)
