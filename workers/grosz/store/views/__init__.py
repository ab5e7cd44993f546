"""What commands and gauges ask of the database.

What always holds:

- Nothing here writes.
"""
