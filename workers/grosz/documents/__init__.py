"""What customers and the tax office receive: PDF, FA(3) XML, letters and e-mail.

Everything is made from one output event, with no look-up. Totals are copied from it, never worked out again.
The same event gives the same PDF and XML, byte for byte. Users' text stays text in every format.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from grosz.documents.errors import DocumentError, MailUnavailable, TemplateError

if TYPE_CHECKING:
    from grosz.documents.fa3 import render_fa3
    from grosz.documents.mail.delivery import Delivery
    from grosz.documents.mail.postman import Postman
    from grosz.documents.mail.settings import MailSettings
    from grosz.documents.pdf.invoice import render_pdf
    from grosz.documents.printing import print_to
    from grosz.documents.wording import Templates

__all__ = [
    "Delivery",
    "DocumentError",
    "MailSettings",
    "MailUnavailable",
    "Postman",
    "TemplateError",
    "Templates",
    "print_to",
    "render_fa3",
    "render_pdf",
]

# Imported on first use: most commands never need the PDF, template and SMTP libraries.
_HOMES = {
    "Delivery": "mail.delivery",
    "MailSettings": "mail.settings",
    "Postman": "mail.postman",
    "Templates": "wording",
    "print_to": "printing",
    "render_fa3": "fa3",
    "render_pdf": "pdf.invoice",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
