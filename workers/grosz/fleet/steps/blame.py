"""Whether the printer and the mailer wait an error out, or pass over its event."""

from grosz import documents
from grosz.errors import GroszError


def is_ours_to_mend(error: Exception) -> bool:
    """A folder, a template or a setting is at fault, not the event: passing over it would lose every other too."""
    return isinstance(error, OSError | GroszError) and not isinstance(error, documents.DocumentError)
