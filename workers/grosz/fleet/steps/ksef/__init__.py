"""A document's way through KSeF: enrolled, rendered, sent, judged and handed over.

What always holds:

- A document's state and the report of it commit together.
- Sending again is always safe: it is the same bytes, and KSeF answers with the first one's number.
- That number is adopted only where the first one's hash is ours.
- A document that goes through KSeF is not handed over without its codes.
"""
