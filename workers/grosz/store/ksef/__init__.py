"""Each document's way through KSeF, the sessions that carried it, and their receipts.

What always holds:

- A document is waiting, sent, registered or refused. Registered is final.
- A document's XML is stored before it is sent, and only those bytes are ever sent.
- What became of a document can be learned again from the `ksef.*` facts, in whatever order they come.
"""
