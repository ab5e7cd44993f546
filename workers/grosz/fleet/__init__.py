"""The workers, and all that touches Kafka.

What always holds:

- An offset is committed only after what it brought is in PostgreSQL.
- A step that fails is tried again, with the same input, until it succeeds. Every step can be repeated.
- Nothing is billed from a half-read log.
- Logs and metrics name no customer, point or contract.
"""
