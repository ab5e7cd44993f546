"""What the billing desk keeps and asks: its search index, sessions, drafts, lists, and the record of who did what.

Every list is paged along an index, so a page costs the same in a portfolio of any size.
"""
