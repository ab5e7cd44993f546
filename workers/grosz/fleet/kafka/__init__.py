"""Kafka's clients: consuming in a group, reading by offset, and publishing.

What always holds:

- A handler is given a batch until it succeeds, and no offset is committed before that.
- A batch says which offsets it covers, so that none is passed over unseen.
- Only committed transactions are read.
"""
