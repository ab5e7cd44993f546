"""Talking to KSeF, the Ministry of Finance's register of invoices: login, batch sessions, encryption and QR links.

What always holds:

- There is no default host, and no state is kept here that a restart would miss.
- No request is made that the published limits or a `Retry-After` forbid.
- No error's text holds a token, a key or a signed address.
"""
