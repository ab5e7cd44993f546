"""Takes back what is on the output topics and not in the database, so that a restored one never issues it again."""

from grosz.billing.ledger import IssuedNotice
from grosz.billing.notices.notifier import Owed
from grosz.dates import ALWAYS, local_day
from grosz.events.invoices import DueDateExtended, Invoice
from grosz.events.ksef import RegistrationNews
from grosz.events.notices import Notice
from grosz.events.output import Outgoing
from grosz.fleet.context import Fleet
from grosz.fleet.kafka.read_back import own_event
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.monitoring import logs
from grosz.store.erasure import remains
from grosz.store.incoming import progress
from grosz.store.issued import ledger
from grosz.store.queues import marks
from grosz.store.standing import contracts, state


async def recover(fleet: Fleet, batch: Batch) -> None:
    documents, notices = _issued_in(batch)
    async with fleet.transaction() as db:
        named = [*(document.contract for document, _ in documents.values()), *(contract for contract, _ in notices)]
        erased = await remains.contracts_among(db, named)
        notices = [(contract, owed) for contract, owed in notices if contract not in erased]
        await state.agreed(db, fleet.rules, lock=True)
        known = await ledger.known_numbers(db, documents.keys())
        lost = [found for number, found in documents.items() if number not in known and found[0].contract not in erased]
        await marks.mark_points(db, {document.point: ALWAYS for document, _ in lost})
        taken_back = await contracts.record_notices(db, notices)
        await marks.mark_contracts(db, [contract for contract, owed in notices if owed.event.id in taken_back])
        for document, body in lost:
            await ledger.take_back(db, document, body)
        await progress.advance(db, batch.spans)
    if lost or taken_back:
        logs.warning("taken back from the topics", documents=len(lost), notices=len(taken_back))


def _issued_in(batch: Batch) -> tuple[dict[str, tuple[Invoice, bytes]], list[tuple[str, Owed]]]:
    documents: dict[str, tuple[Invoice, bytes]] = {}
    notices = []
    for message in batch.messages:
        if not (event := own_event(message)):
            continue
        if isinstance(data := event.data, Invoice):
            documents.setdefault(data.number, (data, message.value))
        elif isinstance(data, Notice | DueDateExtended | RegistrationNews):
            record = IssuedNotice.of(data, local_day(event.time))
            notices.append(
                (data.contract, Owed(Outgoing(message.topic, event.subject, event.id, message.value), record))
            )
    return documents, notices
