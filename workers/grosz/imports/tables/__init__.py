"""Rows to a table under known headings, whose cells are read by their column's name.

What always holds: rows stream, and a bad row becomes a problem that names its column while the others go on.
"""
