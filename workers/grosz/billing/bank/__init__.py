"""Whose each line of a bank statement is.

What always holds:

- Every grosz of an entry is on a contract, waiting, reversed, or marked as not a customer's.
- Only a number places money: never an amount or a name alone. What is unclear waits for a person.
- What is signed or issued after an entry has found its contract does not move it.
"""
