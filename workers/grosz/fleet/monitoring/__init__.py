"""The log and the counters, which every other part writes to.

What always holds:

- Nothing here knows the rest of the fleet.
- No line or label names a customer, point or contract, or quotes a message.
"""
