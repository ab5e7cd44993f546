"""One module for each kind of content: its headings, and how its rows become events.

A format sees typed cells only. Encodings, separators and spellings are settled before it, and envelopes after it.
"""

from grosz.imports.formats.contracts import signed
from grosz.imports.formats.market import heat_values, quotes, tge_export
from grosz.imports.formats.meters import intervals, pge, psg, readings
from grosz.imports.formats.money import payments

LAYOUTS = (
    signed.LAYOUT,
    readings.LAYOUT,
    payments.LAYOUT,
    quotes.LAYOUT,
    heat_values.LAYOUT,
    *intervals.LAYOUTS,
    pge.LAYOUT,
    psg.LAYOUT,
    tge_export.LAYOUT,
)
