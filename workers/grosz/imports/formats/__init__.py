"""Every kind of content, by subject: how it is known, and how its rows or records become events.

What always holds:

- A format sees decoded text or typed cells only. Encodings and spellings are settled before it, and envelopes after it.
- No subject imports another. A new format is a module in its subject's folder, and a line in one of the lists below.
- Of two formats that fit equally well, the one listed first is taken.
"""

from grosz.imports.formats.contracts import charges, takeover, terminations
from grosz.imports.formats.contracts import table as contracts
from grosz.imports.formats.market import day_ahead, heat_values, monthly_spot, pse, quotes, spot_table, tge_export
from grosz.imports.formats.meters import psg, readings
from grosz.imports.formats.meters.intervals import csire, enea, pge, plain, tauron
from grosz.imports.formats.money import camt053, mt940, payments

LAYOUTS = (
    contracts.LAYOUT,
    contracts.AMENDMENTS,
    readings.LAYOUT,
    payments.LAYOUT,
    quotes.LAYOUT,
    heat_values.LAYOUT,
    plain.LAYOUT,
    *tauron.LAYOUTS,
    enea.LAYOUT,
    pge.LAYOUT,
    psg.LAYOUT,
    tge_export.LAYOUT,
    spot_table.LAYOUT,
    monthly_spot.LAYOUT,
    pse.LAYOUT,
    day_ahead.LAYOUT,
    charges.LAYOUT,
    terminations.LAYOUT,
    *takeover.LAYOUTS,
)

DOCUMENTS = (pse.FORMAT, mt940.FORMAT, camt053.FORMAT, csire.FORMAT)
