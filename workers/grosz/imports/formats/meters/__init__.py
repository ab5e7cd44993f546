"""Meter data: register readings and intervals, from plain tables and operators' exports.

What always holds: intervals become one event for each point and day in Warsaw, and a missing value is a gap, not zero.
"""
