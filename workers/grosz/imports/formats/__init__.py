"""One module for each kind of content: its headings, and how its rows become events.

A format sees typed cells only. Encodings, separators and spellings are settled before it, and envelopes after it.
"""

from grosz.imports.formats import contracts, heat_values, intervals, payments, pge, psg, quotes, readings, tge_export

LAYOUTS = (
    contracts.LAYOUT,
    readings.LAYOUT,
    payments.LAYOUT,
    quotes.LAYOUT,
    heat_values.LAYOUT,
    *intervals.LAYOUTS,
    pge.LAYOUT,
    psg.LAYOUT,
    tge_export.LAYOUT,
)
