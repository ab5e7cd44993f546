"""From readings and intervals to a period's use, by zone and day.

What always holds:

- Use is counted in integers over a common denominator, and rounded only in `energy.Energy`.
- A meter knows nothing of prices. What differs between gas and electricity reaches it as a `ReadingPlan`.
- An estimate is marked as one, stays as it is until real data come, and never stands in for data that exist.
"""
