"""What a document says, in Polish, whatever its format: the PDF, the XML, mail and `explain` name things alike.

Nothing here knows of pages or tags, and no digit is rounded away.
"""
