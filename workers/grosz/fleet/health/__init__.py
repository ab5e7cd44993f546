"""What a worker tells those who watch it: its endpoints, and gauges of the whole fleet.

What always holds:

- It only reads. A reading that fails stops no work, and makes no role unready.
"""
