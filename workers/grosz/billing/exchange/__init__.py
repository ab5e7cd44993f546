"""The facts that many points share: the exchange's quotes and their indexes, heat values, and the offers' price lists.

Each class is built from the facts known on one billing day, knows nothing of contracts, and remembers its answers.
"""
