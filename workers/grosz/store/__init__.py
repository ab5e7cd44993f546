"""PostgreSQL: the facts, the ledger, and the queues of work between them.

What always holds:

- A function takes a connection and joins its caller's transaction.
- Facts, documents and notices are only added, until their customer is erased.
- Locks are taken in one order: erasure, contracts' intake, the fleet's row, facts, due points, due contracts, counters.
"""
