"""An invoice or a correction: who, how much and by when first, then all that explains it."""

from collections.abc import Callable

from grosz.documents.content import particulars
from grosz.documents.pdf.blocks.charges import draw_charges
from grosz.documents.pdf.blocks.disclosures import draw_disclosures
from grosz.documents.pdf.blocks.head import draw_masthead, draw_parties
from grosz.documents.pdf.blocks.ksef import draw_ksef
from grosz.documents.pdf.blocks.payment import draw_payment
from grosz.documents.pdf.blocks.pricing import draw_pricing
from grosz.documents.pdf.blocks.prosumer import draw_deposit, draw_netting, draw_store
from grosz.documents.pdf.blocks.remarks import draw_remarks
from grosz.documents.pdf.blocks.summary import draw_summary
from grosz.documents.pdf.blocks.usage import draw_usage
from grosz.documents.pdf.paper import Paper
from grosz.documents.stamps import require_own
from grosz.events.invoices import Invoice
from grosz.events.ksef import KsefStamp

Block = Callable[[Paper, Invoice], None]


def unbroken(block: Block) -> Block:
    """The block, moved to a fresh page where it would run over the end of one."""
    return lambda paper, doc: paper.together(lambda: block(paper, doc))


BLOCKS: tuple[Block, ...] = (
    draw_masthead,
    draw_parties,
    draw_summary,
    draw_payment,
    draw_remarks,
    draw_charges,
    unbroken(draw_deposit),
    unbroken(draw_store),
    unbroken(draw_netting),
    unbroken(draw_usage),
    unbroken(draw_pricing),
    unbroken(draw_disclosures),
)


def render_pdf(doc: Invoice, *, ksef: KsefStamp | None = None) -> bytes:
    """`ksef` is the data of its `invoice.registered` or `invoice.registration_delayed`."""
    paper, title = Paper(), particulars.title(doc)
    for block in BLOCKS:
        block(paper, doc)
        if ksef and block is draw_remarks:
            require_own(ksef, doc)
            draw_ksef(paper, ksef)
    return paper.finish(title=title, author=doc.seller.name, footer=f"{title}  ·  {doc.seller.name}")
