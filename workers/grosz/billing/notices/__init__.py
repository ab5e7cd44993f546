"""What customers, staff and the insurer must be told.

What always holds:

- A notice's id is made from what it is about, so none is issued twice.
- A notice is complete: a mailer looks nothing up.
"""
