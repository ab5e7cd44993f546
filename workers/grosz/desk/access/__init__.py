"""Who may come in, and as what.

One way of logging in is in force: the link, OpenID Connect or a proxy. The link works on loopback alone. Anything that
cannot be checked is refused, and someone whom no role names is given none.
"""
