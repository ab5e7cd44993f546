"""Answers to people's questions about prices, contracts, documents and the ledger.

What always holds:

- Nothing here reads a file, a database or a clock. Callers pass the facts in, a batch at a time where there are many.
- Prices and amounts come from issued documents or from the billing core, never from a second copy of a rule.
- Figures stay exact decimals until they are written out.
"""
