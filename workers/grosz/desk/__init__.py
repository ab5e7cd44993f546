"""The billing desk: pages and JSON for the people who answer customers and clear holds.

What always holds:

- Nobody is shown anything without a role, and the record has a row before a customer's data leave.
- An action changes things only as the commands do, and only after its preview was seen and is still true.
- It needs PostgreSQL alone. Its events leave through the outbox, in the transaction that confirms them.
- Pages are made on the server, run no script and load nothing from elsewhere. Every sentence is in English and Polish.

`server` wires `pages` (routes and templates) to `actions` (forms, previews, sending), `views` (what is shown, as models
that the API shares), `access` (who may) and `words`.
"""
