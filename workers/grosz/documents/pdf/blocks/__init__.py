"""The parts of a printed invoice, one to a module. `pdf.invoice.BLOCKS` puts them in order.

A block is a function of the paper and the document. It draws from `paper.y` down, and nothing where it has
nothing to say, as in a document from before its fields existed.
"""
