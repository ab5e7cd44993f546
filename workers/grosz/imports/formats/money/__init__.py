"""Money that came in or went back.

What always holds: amounts are whole grosze, and a payment keeps its reference, so sending it again pays nothing twice.
"""
