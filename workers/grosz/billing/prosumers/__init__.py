"""What a prosumer's given energy earns: net-billing's deposits and net-metering's store.

What always holds:

- Every grosz of a deposit is used, refunded, lapsed or still there, and so is every stored kWh.
- What carries on is worked out from facts, period by period. A saved `carry.Carried` only spares that work, and is
  trusted only under the prices and the rulebook that gave it.
- Energy is weighed by prices as integers, and a month's value is rounded once, however its periods are cut.
- A deposit or store outlives its scheme: it is drawn on until its own time runs out, or supply ends.
"""
