"""What a customer owes: documents against payments.

An account is worked out afresh from the documents and the facts. It is no second ledger that could disagree.
"""
