"""The look of invoices and letters. Text is drawn, never parsed as markup, and wraps rather than being cut.

Floats here are distances on the page, in points. Every figure that is printed comes from a Decimal or an integer.
"""
