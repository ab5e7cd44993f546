"""Tables of contracts and of what happens to them.

What always holds: a contract is sent whole or not at all.
"""
