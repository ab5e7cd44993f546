"""E-mail: composing it, handing it to a server or a folder, and reading what comes back.

A message is `failed` only for a cause of its own. Any other trouble, and any doubt, raises MailUnavailable.
No reason, error or log line holds an address, a password or the server's own words, which may quote either.
"""
