"""Prices and values that all contracts share: the exchange's quotes and gas heat values.

What always holds: an empty cell is never taken for a price.
"""
