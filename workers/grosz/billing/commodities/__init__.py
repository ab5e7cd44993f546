"""What differs between electricity and gas, other than prices: meters, units, and the network's charges.

Each is one class behind `commodity.Commodity`. Metering and invoicing ask it, and never which one it is.
"""
