"""`grosz run`: the workers' own steps in one process, from the input to the last event.

What always holds:

- The steps are taken in a fixed order, so the output equals the dry run's, numbers included.
- A run that was cut short can be repeated.
"""
