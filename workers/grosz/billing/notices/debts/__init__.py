"""What an account calls for: reminders, interest notes, demands, and word to staff.

What always holds:

- Each step is worked out from the account as it stands, so a payment that is booked late stops the next one.
- Staff are told when disconnection may be asked for, and when it no longer may. Nothing here asks for it.
"""
