"""What came in: facts, rejections, and how far each partition has been read.

What always holds:

- A fact is stored once, under its `source` and `id`.
- Progress is committed with what it accounts for, and never steps over an unread offset.
"""
