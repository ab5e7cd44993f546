"""What can go wrong here, told apart by what the caller should do next."""

from grosz.errors import GroszError


class DocumentError(GroszError):
    """This one document cannot be put in the format. Trying again will not help."""


class TemplateError(GroszError):
    """A user's template is broken. Nothing can be worded with it until it is mended."""


class MailUnavailable(GroszError):
    """The mail server cannot be used. It is no fault of the message: wait, and deliver it again."""
