"""Output events as files for the print room."""

from pathlib import Path

from grosz.documents.fa3 import render_fa3
from grosz.documents.files import file_stem, write_file
from grosz.documents.pdf.invoice import render_pdf
from grosz.documents.pdf.letter import render_letter
from grosz.documents.wording import Templates, built_in, kind_of
from grosz.events.invoices import Invoice
from grosz.events.notices import Notice
from grosz.events.output import Payload, Published


def print_to(folder: Path, event: Published[Payload], *, templates: Templates | None = None) -> list[Path]:
    """Writes a document's PDF and XML, or a customer's paper notice as a letter. Other events make no file.

    Where FA(3) cannot hold a document, its PDF is still written before DocumentError is raised.
    """
    data = event.data
    if isinstance(data, Invoice):
        stem = file_stem(data.number)
        pdf = write_file(folder / f"{stem}.pdf", render_pdf(data))
        return [pdf, write_file(folder / f"{stem}.xml", render_fa3(data))]
    if isinstance(data, Notice) and data.channel == "paper" and data.recipient.role == "customer":
        letter = render_letter(data, (templates or built_in()).word(data))
        return [write_file(folder / f"letter-{kind_of(data)}-{file_stem(event.id)}.pdf", letter)]
    return []
