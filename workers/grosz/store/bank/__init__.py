"""Bank entries: their facts, what their numbers may stand for, and where their money is.

What always holds:

- Only facts are the truth. An entry's placement and bookings are worked out from them, and replaced together.
- Whoever stores contracts' facts or places entries holds `supplies.lock`, so neither overlooks the other's work.
"""
