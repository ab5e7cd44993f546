"""From a contract's events to its terms on each day, and the answer to each request.

What always holds:

- Whatever changes the terms from a day is a step on one `Timeline`. Rating asks it for the `Terms` of a day.
- `Contract` owns what is said of the whole contract, and `SuppliedPoint` what is said of one point under it.
- A refused request changes nothing.
"""
