"""A stand-in for KSeF on loopback, for tests and for `grosz up --ksef-simulator`.

What always holds:

- It decrypts what it is sent, and checks hashes, signatures, duplicates and limits as the Ministry's guide describes.
- It fails only where it is told to, through `Mishaps`.
- Its numbers and receipts stand for nothing in law.
"""
