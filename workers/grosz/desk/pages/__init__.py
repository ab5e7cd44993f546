"""Routes, templates and the API.

Every route names the role that it needs, and `gate` stands before them all. Templates escape whatever they are given,
and a name that they do not know is an error.
"""
