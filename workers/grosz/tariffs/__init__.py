"""Offers, taxes, zones and network rates as dated data, with the seller's identity and settings.

Together they make the `Rulebook`: all that decides an amount, other than the facts. A figure that is not in it for a
day is missing for that day; nothing here falls back to another.
"""
