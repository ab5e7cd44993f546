"""Bytes to text, rows and XML elements: encodings, CSV, workbooks, and what kind of file it is.

What always holds: nothing here knows a heading or an event, and no file takes more than `limits` allows.
"""
