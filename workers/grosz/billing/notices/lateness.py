"""A notice that is issued after its deadline is late, whatever a mailer says of it. That is reported as a fact."""

from pydantic_core import to_json

from grosz.billing.contracts.offer_changes import earliest_change
from grosz.billing.notices.notifier import Owed
from grosz.dates import midnight
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.events.notices import OfferChangeNotice, PriceNotice
from grosz.events.output import Outgoing, stable_id
from grosz.tariffs.rulebook import Rulebook

SOURCE = "grosz/biller"


def lateness_report(owed: Owed, rules: Rulebook) -> Outgoing | None:
    if owed.record.type not in (PriceNotice.type, OfferChangeNotice.type):
        return None
    notice, day = read_published(owed.event.body).data, owed.record.day
    if isinstance(notice, PriceNotice) and day > notice.deadline:
        about = {"month": str(notice.month)}
    elif isinstance(notice, OfferChangeNotice) and earliest_change(rules.offers[notice.offer], day) > notice.effective:
        about = {"effective": str(notice.effective)}
    else:
        return None
    id, data = stable_id(owed.event.id, "late"), {"notification": owed.event.id, "reason": "Issued after its deadline."}
    envelope = {
        "specversion": "1.0",
        "source": SOURCE,
        "id": id,
        "type": "notice.delivered",
        "subject": notice.contract,
    }
    body = to_json({**envelope, "time": midnight(day).isoformat(), "data": about | data})
    return Outgoing(topics.CONTRACTS, notice.contract, id, body)
