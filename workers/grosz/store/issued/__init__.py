"""What went out: documents, their numbers, and what became of each.

What always holds:

- A document never changes, and commits together with its number and its outbox row.
"""
