"""What can go wrong with KSeF, told apart by what the caller should do next."""

from collections.abc import Collection

from grosz.errors import GroszError


class KsefError(GroszError):
    """A call did not give what was asked for. Whether KSeF acted on it may not be known."""


class KsefUnavailable(KsefError):
    """No answer, a server's error, or an answer that cannot be read. Try again later."""


class TooSoon(KsefError):
    """The limits allow no such call yet, and none was made."""

    def __init__(self, seconds: float) -> None:
        super().__init__(f"KSeF's limits allow the next call in {seconds:.0f} s")
        self.seconds = seconds


class Throttled(TooSoon):
    """KSeF answered 429. Any call before its `Retry-After` would lengthen the block."""


class RequestDeclined(KsefError):
    """KSeF understood the request, and said no."""

    def __init__(self, status: int, codes: Collection[int], said: str) -> None:
        super().__init__(f"KSeF answered {status}: {said or 'no reason given'}")
        self.status, self.codes = status, codes


class LoginRefused(KsefError):
    """The certificate or the token is at fault. Nothing can be sent until a person mends it."""


UNKNOWN_SESSION, NO_UPO, NOT_OPEN, BAD_PAGE, KEY_WITHDRAWN = 21173, 21178, 21180, 21418, 21470
