"""The work that roles do, a batch at a time: between Kafka, the pure core and the store.

What always holds:

- A step commits all of its effects or none, and can be repeated.
- Metrics are counted after the commit.
"""
