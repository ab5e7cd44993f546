"""The ways in which the desk says no."""


class DeskRefusal(Exception):
    """It becomes a page, or JSON, with this status and these words."""

    status = 400

    def __init__(self, en: str, pl: str) -> None:
        super().__init__(en)
        self.en, self.pl = en, pl


class NotLoggedIn(DeskRefusal):
    status = 401


class NotAllowed(DeskRefusal):
    status = 403


class NoSuchThing(DeskRefusal):
    status = 404


class NothingToDo(DeskRefusal):
    """What an action was for is no longer so."""

    status = 409


class TooLarge(DeskRefusal):
    status = 413


class ForeignHost(DeskRefusal):
    status = 421


class OutOfService(DeskRefusal):
    status = 503
