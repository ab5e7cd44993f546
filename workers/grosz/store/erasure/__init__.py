"""Erasing former customers: finding what is theirs, removing it, and what remains.

What always holds:

- An erasure is one transaction, and is judged again under its locks.
- Whoever stores what a topic brings asks `remains` first, so a replay brings nothing back.
"""
