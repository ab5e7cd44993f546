"""An output event as an e-mail."""

import re
from datetime import date
from email.header import Header
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP

from grosz.documents.files import file_stem
from grosz.documents.mail.addresses import mailbox
from grosz.documents.pdf.invoice import render_pdf
from grosz.documents.text import one_line, shortened
from grosz.documents.wording import Templates, Worded
from grosz.errors import GroszError
from grosz.events.invoices import Invoice
from grosz.events.ksef import InvoiceRegistered, KsefStamp
from grosz.events.notices import Notice, ReadingDue
from grosz.events.output import Payload, Published, Seller


def compose(
    event: Published[Payload], *, today: date, templates: Templates, sender: str | None, ksef: KsefStamp | None = None
) -> EmailMessage | None:
    data = event.data
    if not isinstance(data, Invoice | Notice) or not _is_mailed(data, today):
        return None
    wording = templates.word(data)
    if isinstance(ksef, InvoiceRegistered):
        wording = wording._replace(facts=(*wording.facts, ("Numer KSeF", one_line(ksef.ksef_number))))
    message = EmailMessage(policy=SMTP)
    _sign(message, event_id=event.id, seller=data.seller, sender=sender)
    # No display name: a customer's name is free text, and has no business in a header.
    if recipient := mailbox(data.customer.email if isinstance(data, Invoice) else data.recipient.email):
        message["To"] = recipient
    # Folded here, since EmailMessage's own folding can lose a space next to a word with Polish letters.
    message.set_raw("Subject", Header(_header_text(wording.subject, 200), "utf-8", header_name="Subject").encode())
    message.set_content(templates.text(data, wording), cte="quoted-printable")
    message.add_alternative(templates.html(data, wording), subtype="html", cte="quoted-printable")
    if isinstance(data, Invoice):
        name = f"{file_stem(data.number)}.pdf"
        message.add_attachment(render_pdf(data, ksef=ksef), maintype="application", subtype="pdf", filename=name)
    return message


def _is_mailed(data: Worded, today: date) -> bool:
    if isinstance(data, Invoice):
        return data.delivery == "email"
    return data.channel == "email" and not (isinstance(data, ReadingDue) and data.due_date < today)


def _sign(message: EmailMessage, *, event_id: str, seller: Seller, sender: str | None) -> None:
    own = mailbox(seller.email)
    address = mailbox(sender) or own
    if address is None or not address.isascii():
        raise GroszError("the seller's e-mail is not an address that mail can come from. Set GROSZ_MAIL_FROM.")
    # Python drops the quotes around a name that it folds, after which these signs would split the address.
    name = _header_text(re.sub(r'[",;:<>@()\[\]\\]', " ", seller.name), 100)
    message["From"] = Address(name, addr_spec=address)
    if own and own != address and own.isascii():
        message["Reply-To"] = own
    message["Message-ID"] = f"<{file_stem(event_id)}@{(own or address).rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"


def _header_text(text: str, limit: int) -> str:
    """`=?` would open an encoded word, which can hold a line break."""
    return shortened(one_line(text).replace("=?", "= ?"), limit)
