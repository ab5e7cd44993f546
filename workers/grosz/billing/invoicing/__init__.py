"""From a period's use to its invoice, from two invoices to a correction, and which of them wait for a person.

What always holds:

- A line's net is its quantity times its unit price, to the grosz, and a zone's lines add up to its use in the period.
- VAT is taken on the sum of the lines at each rate.
- A document carries all that explains it. One that is issued never changes, and its period never moves.
"""
