"""What the desk shows, as models that the pages and the API share.

A view only reads. Its figures come from the core, from `reports` or from issued documents, and are not worked out anew.
Whatever grows with the portfolio or with a contract's age comes a page at a time.
"""
