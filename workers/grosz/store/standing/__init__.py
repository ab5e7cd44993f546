"""How things stand: the fleet's day and rulebook, prices, and each point's and contract's last outcome.

What always holds:

- It loads what the core needs and saves what the core found. It decides nothing itself.
"""
