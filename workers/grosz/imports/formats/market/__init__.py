"""Prices and values that all contracts share: the exchange's quotes, spot prices and gas heat values.

What always holds: an empty cell is never taken for a price.
"""
