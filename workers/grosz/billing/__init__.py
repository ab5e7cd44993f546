"""The pure core: no I/O and no clock.

Billing is reconciliation. `reconcile.reconcile_point`, `review.review_contract` and `price_table.prices_owed` take the
facts, what was issued and a `day.BillingDay`, and return what is still owed.

What always holds:

- The same facts give the same answer in any order, and asking again once it is issued gives nothing.
- Only those entry points see the whole `BillingDay`. The folders are handed the parts that they need.
- Where a price, rate or reading is missing, `Held` is raised with the reason. Nothing is guessed.
"""
