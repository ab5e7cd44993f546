"""Brings `ksef_documents` in line with the facts: the role's reports, after a restore too, and people's requests."""

from collections.abc import Iterable, Sequence

from grosz.events.envelope import Event
from grosz.events.ksef import KsefAccepted, KsefDelayed, KsefFact, KsefRefused, KsefRequested
from grosz.store.database import Connection, columns

_LOCK = 0x67726F0B


async def lock(db: Connection) -> None:
    """Whoever changes many documents takes it first, so that no two of them deadlock."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _LOCK)


async def learn(db: Connection, events: Iterable[Event]) -> None:
    """A fact that says nothing new changes nothing."""
    if not (facts := [event for event in events if isinstance(event, KsefFact)]):
        return
    await lock(db)
    await _add_unknown(db, facts)
    await _requested(db, [fact for fact in facts if isinstance(fact, KsefRequested)])
    await _delayed(db, [fact for fact in facts if isinstance(fact, KsefDelayed)])
    await _refused(db, [fact for fact in facts if isinstance(fact, KsefRefused)])
    await _accepted(db, [fact for fact in facts if isinstance(fact, KsefAccepted)])


async def _add_unknown(db: Connection, facts: Sequence[KsefFact]) -> None:
    rows = ((fact.data.number, fact.subject, fact.data.point, _asks_for_older(fact)) for fact in facts)
    await db.execute(
        """
        INSERT INTO ksef_documents (number, contract, point, is_asked_for)
        SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::boolean[]) ON CONFLICT DO NOTHING
        """,
        *columns(rows),
    )


def _asks_for_older(fact: KsefFact) -> bool:
    return isinstance(fact, KsefRequested) and fact.data.attempt == 1


async def _requested(db: Connection, facts: Sequence[KsefRequested]) -> None:
    await db.executemany(
        """
        UPDATE ksef_documents SET state = 'waiting', attempt = $2, setbacks = 0, waiting_since = now(),
            session = NULL, duplicate_of = NULL, code = NULL, reason = NULL, needs_xml = $3 OR xml IS NULL,
            xml = CASE WHEN NOT $3 THEN xml END, hash = CASE WHEN NOT $3 THEN hash END,
            certificate_link = CASE WHEN NOT $3 THEN certificate_link END
        WHERE number = $1 AND attempt < $2 AND state IN ('refused', 'waiting')
        """,
        [(fact.data.number, fact.data.attempt, fact.data.render_again) for fact in facts if fact.data.attempt > 1],
    )


async def _delayed(db: Connection, facts: Sequence[KsefDelayed]) -> None:
    await db.executemany(
        """
        UPDATE ksef_documents SET hash = $2, link = $3, certificate_link = $4, corrects_ksef_number = $5
        WHERE number = $1 AND state <> 'registered' AND certificate_link IS NULL AND coalesce(hash, $2) = $2
        """,
        [(c.number, c.hash, c.link, c.certificate_link, c.corrects_ksef_number) for c in (fact.data for fact in facts)],
    )


async def _refused(db: Connection, facts: Sequence[KsefRefused]) -> None:
    await db.executemany(
        """
        UPDATE ksef_documents SET state = 'refused', attempt = $2, code = $3, reason = $4, needs_xml = false
        WHERE number = $1 AND state <> 'registered' AND (attempt < $2 OR attempt = $2 AND state <> 'refused')
        """,
        [(fact.data.number, fact.data.attempt, fact.data.code, fact.data.reason) for fact in facts],
    )


async def _accepted(db: Connection, facts: Sequence[KsefAccepted]) -> None:
    """XML that is not what KSeF holds is dropped. A session that is not known is kept, to fetch its UPO."""
    if not facts:
        return
    rows = (
        (a.number, a.ksef_number, a.hash, a.link, a.registered_at, a.offline, a.session, a.corrects_ksef_number)
        for a in (fact.data for fact in facts)
    )
    await db.execute(
        """
        WITH registered AS (
            UPDATE ksef_documents AS known SET state = 'registered', ksef_number = told.ksef_number, hash = told.hash,
                link = told.link, registered_at = told.at, is_offline = told.is_offline, session = told.session,
                xml = CASE WHEN known.hash = told.hash THEN known.xml END, needs_xml = known.xml IS NULL,
                corrects_ksef_number = told.corrects, duplicate_of = NULL, code = NULL, reason = NULL
            FROM unnest(
                $1::text[], $2::text[], $3::text[], $4::text[], $5::timestamptz[], $6::boolean[], $7::text[], $8::text[]
            ) AS told (number, ksef_number, hash, link, at, is_offline, session, corrects)
            WHERE known.number = told.number AND known.state <> 'registered'
            RETURNING told.session, told.at
        )
        INSERT INTO ksef_sessions (reference, is_own, known_since, look_at, is_read)
        SELECT session, false, min(at), '-infinity', true FROM registered WHERE session IS NOT NULL GROUP BY session
        ON CONFLICT DO NOTHING
        """,
        *columns(rows),
    )
