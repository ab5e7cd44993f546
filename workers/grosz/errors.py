"""The one error that a user is expected to see."""


class GroszError(Exception):
    """The job cannot run. The text names the cause and, where there is one, the remedy."""
