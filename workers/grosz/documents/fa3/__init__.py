"""FA(3), the XML that KSeF takes. The schema checks no arithmetic, so every total is the document's own.

Elements are written in the schema's order. What the format cannot hold is a DocumentError, never a changed figure.
"""

from grosz.documents.fa3.invoice import render_fa3

__all__ = ["render_fa3"]
