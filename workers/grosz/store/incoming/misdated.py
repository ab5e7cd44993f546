"""Events dated ahead. They count only from their day, so a mistyped year would keep one out of sight."""

from collections.abc import Sequence
from datetime import date, timedelta

from grosz.billing.metering.series import QUARTER_US, end_of_day_us
from grosz.dates import day_of_quarter
from grosz.events.envelope import Event, voided_in
from grosz.store.database import Connection, columns
from grosz.store.incoming.rows import FactRow

GRACE = timedelta(days=2)


async def note(db: Connection, new: Sequence[tuple[FactRow, Event | None]], today: date) -> None:
    limit_us = end_of_day_us(today + GRACE)
    if ahead := [row for row, _ in new if row.time_us >= limit_us]:
        await db.execute("DELETE FROM dated_ahead WHERE day <= $1", today)
        await db.execute(
            "INSERT INTO dated_ahead SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::date[]) "
            "ON CONFLICT DO NOTHING",
            *columns((r.id, r.source, r.subject, r.type, day_of_quarter(r.time_us // QUARTER_US)) for r in ahead),
        )
    if voided := voided_in(event for _, event in new if event):
        await db.executemany("DELETE FROM dated_ahead WHERE (subject, source, id) = ($1, $2, $3)", sorted(voided))
