"""E-mail: composing it, and handing it to a server or a folder.

A message is `failed` only for a cause of its own. Trouble that would hit every message raises MailUnavailable.
No reason, error or log line holds an address, a password or the server's own words, which may quote either.
"""
