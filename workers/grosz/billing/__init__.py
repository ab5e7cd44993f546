"""The pure core: no I/O and no clock.

Billing is reconciliation. `points.reconcile_point` and `review.review_contract` take the facts, what was issued and
the billing day, and return what is still owed. The same facts give the same answer in any order, and asking again
once it is issued gives nothing.
"""
