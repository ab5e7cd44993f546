"""Tables of contracts and of what happens to them: amendments, takeovers, charges and terminations.

What always holds: a signing or an amendment is sent whole or not at all. An event's time comes from its rows, never
from the clock, so a mended row that is sent again restates what it said.
"""
