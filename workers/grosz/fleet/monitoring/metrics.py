"""What each worker counts. Every label has a small, fixed set of values."""

from collections.abc import Iterable
from itertools import product

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

from grosz.events import topics
from grosz.events.catalogue import OUTPUTS

disable_created_metrics()  # type: ignore[no-untyped-call]

_BATCH_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60)
_DELAY_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 1800, 7200)

WORKER = Gauge("grosz_worker_info", "The worker's release and rulebook.", ["version", "rulebook"])
READY = Gauge("grosz_role_ready", "1 while a role's work is succeeding.", ["role"])
FAILURES = Counter("grosz_failures", "Steps that failed and are tried again.", ["role"])
BATCH_SECONDS = Histogram("grosz_batch_seconds", "Time taken by a batch.", ["step"], buckets=_BATCH_BUCKETS)

MESSAGES = Counter("grosz_messages", "Input messages read: stored, repeated or rejected.", ["topic", "result"])
GAP_MESSAGES = Counter(
    "grosz_mended_messages", "Messages read by offset, as their usual reader passed them.", ["topic"]
)
PACKED = Counter("grosz_packed_runs", "Messages of interval data moved into their month's pack.")

RECONCILED = Counter("grosz_reconciled_points", "Points looked at by a biller.")
DOCUMENTS = Counter("grosz_documents", "Documents issued.", ["kind", "offer", "estimated"])
AMOUNTS = Counter("grosz_billed_grosze", "Gross amounts, in grosze, charged or credited.", ["kind", "offer", "side"])
ENERGY = Counter("grosz_billed_kwh", "Energy on invoices.", ["offer"])
NOTICES = Counter("grosz_notices", "Notices issued.", ["type"])
BANK_ENTRIES = Counter("grosz_placed_entries", "Bank entries placed, or placed again.", ["result"])
BILLING_DELAY = Histogram(
    "grosz_billing_delay_seconds", "From a point being marked to its document.", buckets=_DELAY_BUCKETS
)

PUBLISHED = Counter("grosz_published_events", "Output events acknowledged by Kafka.", ["topic"])
PUBLISH_DELAY = Histogram(
    "grosz_publish_delay_seconds", "From an event being queued to its acknowledgement.", buckets=_DELAY_BUCKETS
)

PRINTED = Counter("grosz_printed_events", "Events that the printer dealt with.", ["result"])
MAILS = Counter("grosz_mails", "Events that the mailer dealt with.", ["result"])
BOUNCES = Counter("grosz_bounced_mails", "Delivered mail that came back, and so failed after all.")

# A series that first appears at 1 has no increase, and its alert would miss the first event.
for _topic in topics.INPUTS:
    for _result in ("stored", "repeated", "rejected"):
        MESSAGES.labels(_topic, _result)
for _topic in topics.OUTPUTS:
    PUBLISHED.labels(_topic)
for _topic in (*topics.INPUTS, *topics.OUTPUTS):
    GAP_MESSAGES.labels(_topic)
for _result in ("printed", "failed"):
    PRINTED.labels(_result)
for _result in ("delivered", "failed", "written"):
    MAILS.labels(_result)
for _result in ("booked", "waiting", "reversed", "other"):
    BANK_ENTRIES.labels(_result)
for _step in ("intake", "matching", "billing", "notices", "relay", "packing"):
    BATCH_SECONDS.labels(_step)
for _type, _payload in OUTPUTS.items():
    if _payload.topic == topics.NOTIFICATIONS:
        NOTICES.labels(_type)


def expect_offers(offers: Iterable[str]) -> None:
    """Starts at zero the series whose labels come from the rulebook."""
    for offer, kind in product(offers, ("invoice", "correction")):
        ENERGY.labels(offer)
        for estimated in ("no", "yes"):
            DOCUMENTS.labels(kind, offer, estimated)
        for side in ("charge", "credit"):
            AMOUNTS.labels(kind, offer, side)
