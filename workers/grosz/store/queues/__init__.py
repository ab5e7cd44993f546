"""Work that is yet to be done: marks, sweeps, withheld corrections and the outbox.

What always holds:

- Work is queued in the transaction that causes it, and removed in the one that finishes it.
- It is taken in bounded batches.
"""
