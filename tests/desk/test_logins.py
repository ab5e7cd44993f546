"""The link, OpenID Connect, proxies and API keys."""

from datetime import timedelta

import pytest
from joserfc.jwk import OctKey

from grosz.desk.access import tokens
from grosz.desk.access.settings import DeskSettings, ProxySecret, ProxySignature
from grosz.errors import GroszError
from tests.desk.provider import CLIENT, new_key, running_provider

SECRET = "s" * 32
PAGE = "/contracts/U%2F1"


@pytest.fixture
async def provider():
    async with running_provider() as provider:
        yield provider


async def test_the_link_logs_in_with_a_cookie_that_scripts_and_other_sites_cannot_use(desks):
    visitor = await desks.stranger()
    assert (await visitor.get("/login/wrong")).status == (await visitor.get("/")).status == 401
    answer = await visitor.ask("GET", visitor.address.entrance, allow_redirects=False)
    assert {"HttpOnly", "SameSite=Lax"} <= set(answer.headers["Set-Cookie"].split("; "))
    assert (await visitor.get(PAGE)).status == 200


async def test_a_session_ends_with_logging_out_with_time_and_with_its_desk(desks, desk):
    ((name, secret),) = ((cookie.key, cookie.value) for cookie in desk.session.cookie_jar)
    other = await desks.stranger()
    moved = f"grosz-session-{other.address.base.rpartition(':')[2]}={secret}"
    assert (await other.ask("GET", "/", headers={"Cookie": moved})).status == 401
    token = (await desk.get("/")).tree.xpath("string(//*[@name='token']/@value)")
    assert "logged out" in (await desk.ask("POST", "/logout", data={"token": token})).text
    assert (await desk.ask("GET", "/", headers={"Cookie": f"{name}={secret}"})).status == 401
    assert (await (await desks.logged_in(session_length=timedelta(0))).get("/")).status == 401


async def test_oidc_brings_a_visitor_back_to_the_page_that_was_asked_for(desks, provider):
    visitor = await desks.stranger(login=provider.client)
    page = await visitor.get(PAGE, lang="pl")
    assert (page.url.raw_path, page.said("//*[@class='name']")) == (PAGE, ["anna@example.com obsługa"])
    assert (await visitor.get("/record")).status == 403
    assert (await visitor.get("/login", next="//elsewhere.invalid/")).url.path == "/"


async def test_oidc_refuses_a_token_that_is_wrong_in_any_way(desks, provider):
    visitor, good, key = await desks.stranger(login=provider.client), provider.claims, provider.key
    for wrong in ({"aud": "another"}, {"iss": "https://another.invalid"}, {"exp": 1}, {"nonce": "replayed"}):
        provider.claims = good | wrong
        assert (await visitor.get(PAGE)).status == 401, wrong
    provider.claims = good
    for provider.key, provider.algorithm in ((new_key(), "ES256"), (OctKey.import_key(SECRET), "HS256")):
        assert (await visitor.get(PAGE)).status == 401
    provider.key, provider.algorithm = key, "ES256"
    assert (await visitor.get(PAGE)).status == 200


async def test_oidc_refuses_a_login_that_another_browser_began(desks, provider):
    visitor = await desks.stranger(login=provider.client)
    away = (await visitor.ask("GET", "/login", allow_redirects=False)).headers["Location"]
    back = (await visitor.ask("GET", away, allow_redirects=False)).headers["Location"]
    visitor.session.cookie_jar.clear()
    assert (await visitor.ask("GET", back)).status == 401
    await visitor.ask("GET", "/login", allow_redirects=False)
    assert (await visitor.ask("GET", back)).status == 401


async def test_oidc_follows_a_new_key_and_gives_no_role_unasked(desks, provider, fleet, monkeypatch):
    monkeypatch.setattr(tokens, "_ASKED_AGAIN_AFTER_SECONDS", 0)
    visitor = await desks.stranger(login=provider.client)
    provider.claims = {"sub": "7", "email": "boss@example.com", "email_verified": False, "groups": ["staff"]}
    assert (await visitor.get(PAGE)).status == 403
    assert await fleet.sql("SELECT name, deed FROM desk_record") == [("7", "was_refused")]
    provider.key = provider.published = new_key()
    provider.claims["groups"] = ["grosz-reader", "grosz-approver"]
    assert (await visitor.get("/record")).status == 200


async def test_a_proxy_is_believed_only_with_its_secret(desks):
    visitor = await desks.stranger(login=ProxySecret(SECRET))
    said = [("X-Forwarded-User", "anna"), ("X-Forwarded-Groups", "staff, grosz-clerk")]
    proof = ("X-Grosz-Proxy-Secret", SECRET)
    for headers in (said, [*said, (proof[0], "t" * 32)], [*said, proof, ("X-Forwarded-User", "boss")]):
        assert (await visitor.ask("GET", PAGE, headers=headers)).status == 401
    visitor.session.headers.update([*said, proof])
    assert (await visitor.do("terminate", {"contract": "END"}, {"reason": "notice"})).said("//*[@id='sent']")


async def test_a_signing_proxy_is_believed_only_with_its_signature(desks, provider):
    visitor = await desks.stranger(login=ProxySignature(f"{provider.issuer}/keys", provider.issuer, CLIENT, "X-Jwt"))

    async def status(token):
        return (await visitor.ask("GET", PAGE, headers={"X-Jwt": token})).status

    assert await status(provider.token()) == 200
    for wrong in ("", "a.b.c", provider.token(aud="another"), provider.token(exp=1), provider.token(iss="another")):
        assert await status(wrong) == 401
    provider.key = new_key()
    assert await status(provider.token()) == 401


async def test_an_api_key_opens_the_api_alone(desks, fleet):
    visitor, key = await desks.stranger(api_keys={"crm": SECRET}), {"Authorization": f"Bearer {SECRET}"}
    assert (await visitor.ask("GET", f"/api{PAGE}", headers=key)).json["id"] == "U/1"
    assert (await visitor.ask("GET", PAGE, headers=key)).status == 401
    assert (await visitor.ask("GET", f"/api{PAGE}", headers={"Authorization": "Bearer żółć"})).status == 401
    assert await fleet.sql("SELECT name, role, subject FROM desk_record") == [("api:crm", "reader", "U/1")]


@pytest.mark.parametrize(
    ("host", "variables", "words"),
    [
        ("0.0.0.0", {}, "only a link"),
        ("", {}, "only a link"),
        ("127.0.0.1", {"PUBLIC_URL": "https://desk.example.com"}, "only a link"),
        ("0.0.0.0", {"PROXY_SECRET": SECRET}, "PUBLIC_URL is not set"),
        ("0.0.0.0", {"PROXY_SECRET": SECRET, "PUBLIC_URL": "http://desk.example.com"}, "https"),
        ("::1", {"PROXY_SECRET": "short"}, "32 characters"),
        ("::1", {"OIDC_ISSUER": "http://login.example.com"}, "https"),
        ("::1", {"OIDC_ISSUER": "https://login.example.com"}, "CLIENT_ID is not set"),
        ("::1", {"OIDC_ISSUER": "https://login.example.com", "PROXY_SECRET": SECRET}, "Set one of"),
        ("::1", {"API_KEYS": SECRET}, "crm:SECRET"),
    ],
)
def test_settings_that_would_leave_it_open_are_refused(monkeypatch, host, variables, words):
    for name, value in variables.items():
        monkeypatch.setenv(f"GROSZ_DESK_{name}", value)
    with pytest.raises(GroszError, match=words):
        DeskSettings.from_environment().require_safe_on(host)
