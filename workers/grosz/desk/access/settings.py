"""The desk's settings. What would leave it open is refused before it listens."""

from dataclasses import dataclass, field
from datetime import timedelta
from ipaddress import ip_address
from urllib.parse import urlsplit

from grosz.desk.access.visitors import RoleGrants, StaffRole
from grosz.errors import GroszError
from grosz.fleet.settings import setting, whole_number

SHORTEST_SECRET = 32
_GROUP_VARIABLES = {
    StaffRole.reader: "GROSZ_DESK_READERS",
    StaffRole.clerk: "GROSZ_DESK_CLERKS",
    StaffRole.approver: "GROSZ_DESK_APPROVERS",
}


@dataclass(frozen=True)
class OidcClient:
    issuer: str
    id: str
    secret: str = field(repr=False)
    scopes: str = "openid profile email"


@dataclass(frozen=True)
class ProxySecret:
    secret: str = field(repr=False)


@dataclass(frozen=True)
class ProxySignature:
    keys_url: str
    issuer: str
    audience: str
    header: str = "Authorization"


@dataclass(frozen=True)
class DeskSettings:
    grants: RoleGrants
    login: OidcClient | ProxySecret | ProxySignature | None = None
    """None for the link."""
    public_url: str | None = None
    api_keys: dict[str, str] = field(default_factory=dict, repr=False)
    """By the name under which each goes on record."""
    session_length: timedelta = timedelta(hours=10)
    upload_bytes: int = 10_000_000

    @staticmethod
    def from_environment() -> "DeskSettings":
        return DeskSettings(
            _grants(),
            _login(),
            _public_url(),
            _api_keys(),
            timedelta(hours=whole_number("GROSZ_DESK_SESSION_HOURS", 10)),
            whole_number("GROSZ_DESK_UPLOAD_MB", 10) * 1_000_000,
        )

    @property
    def is_https(self) -> bool:
        return (self.public_url or "").startswith("https:")

    def require_safe_on(self, host: str) -> None:
        public_host = urlsplit(self.public_url or "").hostname
        if self.login is None and (exposed := [name for name in (host, public_host) if not _stays_here(name)]):
            raise GroszError(
                f"The desk will not serve {exposed[0] or 'every address'} with only a link for a login. Set up OpenID "
                "Connect (GROSZ_DESK_OIDC_ISSUER) or a proxy (GROSZ_DESK_PROXY_SECRET or GROSZ_DESK_PROXY_KEYS_URL)."
            )
        if not (is_loopback(host) or self.public_url):
            raise GroszError("GROSZ_DESK_PUBLIC_URL is not set. Set it to the https address that people open.")


def _stays_here(name: str | None) -> bool:
    return name is None or is_loopback(name)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


def is_safe_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        is_protected = parts.scheme == "https" or (parts.scheme == "http" and is_loopback(parts.hostname))
        return is_protected and bool(parts.hostname) and parts.port != 0 and parts.username is None
    except ValueError:
        return False


def _url(name: str) -> str | None:
    if (url := setting(name)) and not is_safe_url(url):
        raise GroszError(f"{name} must be an https address. Plain http will do on loopback alone.")
    return url


def _public_url() -> str | None:
    if not (url := _url("GROSZ_DESK_PUBLIC_URL")):
        return None
    parts = urlsplit(url.lower())
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise GroszError("GROSZ_DESK_PUBLIC_URL must have no path: the desk needs a host name of its own.")
    return f"{parts.scheme}://{parts.netloc.removesuffix(':443' if parts.scheme == 'https' else ':80')}"


def _needed(name: str, by: str) -> str:
    if value := setting(name):
        return value
    raise GroszError(f"{name} is not set, and {by} needs it.")


def _long_enough(name: str, secret: str) -> str:
    if len(secret) < SHORTEST_SECRET:
        raise GroszError(f"{name} needs secrets of {SHORTEST_SECRET} characters or more. Try: openssl rand -hex 32")
    return secret


def _login() -> OidcClient | ProxySecret | ProxySignature | None:
    issuer, keys = _url("GROSZ_DESK_OIDC_ISSUER"), _url("GROSZ_DESK_PROXY_KEYS_URL")
    secret = setting("GROSZ_DESK_PROXY_SECRET")
    if sum(map(bool, (issuer, keys, secret))) > 1:
        raise GroszError("Set one of GROSZ_DESK_OIDC_ISSUER, GROSZ_DESK_PROXY_SECRET and GROSZ_DESK_PROXY_KEYS_URL.")
    if issuer:
        client = (_needed(n, "OpenID Connect") for n in ("GROSZ_DESK_OIDC_CLIENT_ID", "GROSZ_DESK_OIDC_CLIENT_SECRET"))
        return OidcClient(issuer, next(client), next(client), setting("GROSZ_DESK_OIDC_SCOPES") or OidcClient.scopes)
    if keys:
        said = (_needed(name, "a signing proxy") for name in ("GROSZ_DESK_PROXY_ISSUER", "GROSZ_DESK_PROXY_AUDIENCE"))
        return ProxySignature(keys, next(said), next(said), setting("GROSZ_DESK_PROXY_HEADER") or ProxySignature.header)
    return ProxySecret(_long_enough("GROSZ_DESK_PROXY_SECRET", secret)) if secret else None


def listed(text: str) -> list[str]:
    return [item.strip() for item in text.replace("\n", ",").split(",") if item.strip()]


def _grants() -> RoleGrants:
    groups = {role: frozenset(listed(setting(name) or f"grosz-{role.name}")) for role, name in _GROUP_VARIABLES.items()}
    return RoleGrants(groups, setting("GROSZ_DESK_GROUPS_CLAIM") or "groups")


def _api_keys() -> dict[str, str]:
    pairs = [item.partition(":") for item in listed(setting("GROSZ_DESK_API_KEYS") or "")]
    if not all(name and key for name, _, key in pairs) or len({name for name, *_ in pairs}) < len(pairs):
        raise GroszError("GROSZ_DESK_API_KEYS must be like crm:SECRET,portal:SECRET, with each name once.")
    return {name: _long_enough("GROSZ_DESK_API_KEYS", key) for name, _, key in pairs}
