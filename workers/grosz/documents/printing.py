"""Output events as files for the print room."""

from pathlib import Path

from grosz.documents.fa3 import render_fa3
from grosz.documents.files import file_stem, write_file
from grosz.documents.pdf.invoice import render_pdf
from grosz.documents.pdf.letter import render_letter
from grosz.documents.stamps import require_same_xml
from grosz.documents.wording import Templates, built_in, kind_of
from grosz.events.invoices import Invoice
from grosz.events.ksef import KsefStamp
from grosz.events.notices import Notice
from grosz.events.output import Payload, Published


def print_to(
    folder: Path,
    event: Published[Payload],
    *,
    templates: Templates | None = None,
    ksef: KsefStamp | None = None,
    xml: bytes | None = None,
) -> list[Path]:
    """Writes a document's PDF and XML, or a customer's paper notice as a letter. Other events make no file.

    Where FA(3) cannot hold a document, its PDF is still written before DocumentError is raised.
    `ksef` puts its number or offline codes on it. The XML must then be what KSeF has: give those bytes as `xml`.
    """
    data = event.data
    if isinstance(data, Invoice):
        stem = file_stem(data.number)
        pdf = write_file(folder / f"{stem}.pdf", render_pdf(data, ksef=ksef))
        xml = xml or render_fa3(data, corrects_ksef_number=ksef.corrects_ksef_number if ksef else None)
        if ksef:
            require_same_xml(ksef, xml)
        return [pdf, write_file(folder / f"{stem}.xml", xml)]
    if isinstance(data, Notice) and data.channel == "paper" and data.recipient.role == "customer":
        letter = render_letter(data, (templates or built_in()).word(data))
        return [write_file(folder / f"letter-{kind_of(data)}-{file_stem(event.id)}.pdf", letter)]
    return []
