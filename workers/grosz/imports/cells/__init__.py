"""One cell's text to a value: numbers, dates, ids and keywords, however they are spelled.

What always holds: a cell with two readings raises `BadValueError` unless its column settles it. No value is a float.
"""
