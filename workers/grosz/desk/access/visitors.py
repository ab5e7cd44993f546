"""Visitors and their roles."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from grosz.desk.refusals import NotAllowed

_LONGEST_NAME = 200


class StaffRole(IntEnum):
    """Each may do all that those before it may."""

    reader = 1
    clerk = 2
    approver = 3


_IN_POLISH = {StaffRole.reader: "podgląd", StaffRole.clerk: "obsługa", StaffRole.approver: "zatwierdzanie"}


def role_in_words(role: StaffRole) -> tuple[str, str]:
    return role.name, _IN_POLISH[role]


class Visitor(NamedTuple):
    name: str
    role: StaffRole

    def may(self, role: StaffRole) -> bool:
        return self.role >= role

    def require(self, role: StaffRole) -> None:
        if not self.may(role):
            raise NotAllowed(
                f"This needs the role “{role.name}”, and yours is “{self.role.name}”.",
                f"To wymaga roli „{_IN_POLISH[role]}”, a Twoja rola to „{_IN_POLISH[self.role]}”.",
            )


class NoRole(NotAllowed):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"You are known as {name}, and have no role at this desk. Ask your administrator for one.",
            f"Konto {name} nie ma żadnej roli w tym panelu. Poproś o nią administratora.",
        )
        self.name = name


class RoleGrants(NamedTuple):
    """Which of a provider's groups give which role."""

    groups: Mapping[StaffRole, frozenset[str]]
    claim: str

    def visitor(self, name: str, groups: Iterable[str]) -> Visitor:
        name, own = tidy_name(name), set(groups)
        roles = [role for role, granting in self.groups.items() if granting & own]
        if not roles:
            raise NoRole(name)
        return Visitor(name, max(roles))

    def visitor_in(self, claims: Mapping[str, Any]) -> Visitor:
        """An address that the provider calls unverified could be anyone's, so it names nobody."""
        email = claims.get("email") if claims.get("email_verified", True) in (True, "true") else None
        groups = _claim(claims, self.claim)
        listed = [groups] if isinstance(groups, str) else groups if isinstance(groups, list) else []
        return self.visitor(str(email or claims.get("preferred_username") or claims["sub"]), map(str, listed))


def _claim(claims: Mapping[str, Any], name: str) -> object:
    """Dots lead into nested claims, unless a claim has that very name."""
    if name in claims:
        return claims[name]
    outer, _, rest = name.partition(".")
    return _claim(inner, rest) if isinstance(inner := claims.get(outer), Mapping) else None


def tidy_name(name: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in name.strip())[:_LONGEST_NAME]
