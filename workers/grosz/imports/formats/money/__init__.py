"""Money that came in or went back.

What always holds: amounts are whole grosze, and a payment keeps its reference, so sending it again pays nothing twice.
A bank statement is sent whole or not at all, and only if its entries lead from its opening to its closing balance.
"""
