"""One module for each role of `grosz worker`, and nothing else.

What always holds:

- A role is its module's `run(fleet)`, and is named in `worker.ROLES`.
- Any number of copies may run at once.
- What two roles share is in `steps` or `kafka`.
"""
