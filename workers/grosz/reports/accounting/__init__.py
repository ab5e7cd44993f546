"""For the accountant: debts by age, and the journal. Both come from the same accounts, so they agree."""
