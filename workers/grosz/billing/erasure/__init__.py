"""Erasing a former customer: when it may be done, what goes, and what is left for the accounts.

What always holds:

- What is left of a document is a list of chosen fields, so a field that is added later is erased by default.
- Nothing goes that another contract's bills rest on.
"""
