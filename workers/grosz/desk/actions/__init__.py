"""What a person can do at the desk: a form, then a preview, then a confirmation.

What always holds:

- A draft keeps what was typed. Its events and their effects are worked out anew for each look, and once more at the
  confirmation, which goes through only if they are still what was seen.
- A draft is confirmed once. Its events, the outbox's rows and the record commit together.
- The effects come from the dry run on the stored facts, with the action's events and without them.

An action is one function in `kinds`, and a line in `catalogue`.
"""
