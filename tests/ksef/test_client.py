from datetime import UTC, datetime, timedelta
from functools import cache
from random import Random

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from grosz.documents import render_fa3
from grosz.events.catalogue import read_published
from grosz.ksef import package as packaging
from grosz.ksef.answers import PartUpload
from grosz.ksef.client import KsefClient
from grosz.ksef.credentials import KsefToken
from grosz.ksef.encryption import hash_of
from grosz.ksef.errors import KsefUnavailable, LoginRefused, RequestDeclined, Throttled, TooSoon
from grosz.ksef.limits import PUBLISHED_RATES, RateLimit, RequestWindow
from grosz.ksef.login import signed_request
from grosz.ksef.package import Package
from grosz.ksef.simulator.certificates import self_signed
from grosz.ksef.transport import KsefTransport
from tests.ksef import ministry
from tests.ksef.office import BUYER_NIP, published
from tests.support.builders import NIP


@cache
def invoice():
    return render_fa3(read_published(published()[0]).data)


@pytest.fixture
def client(transport):
    return KsefClient(transport, NIP, self_signed(NIP))


def packed(*files):
    package = Package()
    assert package.fill(files) == len(files)
    return package


async def sent(client, simulator, package):
    session = await client.open_session(package, is_offline=False)
    await client.upload(session, package)
    await client.close_session(session.reference_number)
    await simulator.desk.settled()
    return session.reference_number


async def codes(client, session):
    return [each.status.code for each in (await client.verdicts(session, None)).invoices]


@pytest.mark.parametrize("proof", ["elliptic", "rsa", "token"])
async def test_each_kind_of_login_registers_an_invoice(simulator, transport, proof):
    simulator.gate.ksef_tokens["a|token"] = NIP
    key = rsa.generate_private_key(65537, 2048) if proof == "rsa" else None
    client = KsefClient(transport, NIP, KsefToken("a|token") if proof == "token" else self_signed(NIP, key=key))

    session = await sent(client, simulator, packed(invoice()))

    (verdict,), status = (await client.verdicts(session, None)).invoices, await client.status(session)
    assert (status.status.code, verdict.status.code, verdict.invoice_hash) == (200, 200, hash_of(invoice()))
    assert verdict.ksef_number.encode() in await client.upo(session, status.upo.pages[0].reference_number)


@pytest.mark.parametrize(
    ("proof", "code"),
    [
        (KsefToken("sekretny-token"), 450),
        (self_signed(BUYER_NIP), 415),
        (self_signed(NIP, ends_at=datetime.now(UTC) - timedelta(days=1)), 460),
    ],
)
async def test_a_refused_login_names_the_cause_and_no_secret(transport, proof, code):
    with pytest.raises(LoginRefused, match=str(code)) as refusal:
        await KsefClient(transport, NIP, proof).allowance()
    assert "sekretny" not in f"{refusal.value} {proof!r}"


async def test_a_request_changed_after_signing_is_refused(transport):
    challenge = (await transport.call("POST", "/auth/challenge", "anonymous")).body.decode().split('"')[3]
    forged = signed_request(challenge, BUYER_NIP, self_signed(NIP)).replace(BUYER_NIP.encode(), NIP.encode())
    with pytest.raises(RequestDeclined, match="9105"):
        await transport.call(
            "POST", "/auth/xades-signature", "anonymous", data=forged, headers={"Content-Type": "application/xml"}
        )


async def test_a_token_is_refreshed_until_that_too_runs_out_or_is_revoked(simulator, client):
    session = await sent(client, simulator, packed(invoice()))
    for seconds, logins, refreshes in ((60, 1, 0), (3600, 1, 1), (8 * 86400, 2, 1)):
        await simulator.clock.sleep(seconds)
        await client.status(session)
        assert (simulator.requests["redeem"], simulator.requests["refresh"]) == (logins, refreshes)
    simulator.mishaps.plan("token_revoked")
    assert (await client.status(session)).status.code == 200
    assert simulator.requests["redeem"] == 3


async def test_a_rotated_key_is_fetched_and_the_call_repeated(simulator, transport):
    simulator.gate.ksef_tokens["token"] = NIP
    simulator.mishaps.plan("key_rotated")
    simulator.mishaps.plan("key_rotated")
    client = KsefClient(transport, NIP, KsefToken("token"))
    with pytest.raises(KsefUnavailable, match="21470"):
        await client.allowance()
    await client.allowance()
    simulator.gate.rotate_key()

    assert await codes(client, await sent(client, simulator, packed(invoice()))) == [200]
    assert simulator.requests["open"] == 2


async def test_nothing_is_called_until_retry_after_has_passed(simulator, client):
    simulator.mishaps.plan("throttled", "rate_limits")
    with pytest.raises(Throttled):
        await client.allowance()
    made = simulator.requests.total()
    with pytest.raises(TooSoon):
        await client.allowance()
    assert simulator.requests.total() == made

    await simulator.clock.sleep(2)
    assert await client.allowance() == (10_000, timedelta(minutes=1))
    assert simulator.offences == 0


async def test_the_client_stops_at_a_limit_and_the_simulator_blocks_one_that_does_not(simulator, client):
    for _ in range(20):
        await client.open_session(packed(invoice()), is_offline=False)
    with pytest.raises(TooSoon) as stopped:
        await client.open_session(packed(invoice()), is_offline=False)
    assert (type(stopped.value), simulator.offences) == (TooSoon, 0)

    waits = []
    for _ in range(2):
        async with KsefTransport(simulator.url, simulator.clock) as forgetful:
            with pytest.raises(Throttled) as blocked:
                await KsefClient(forgetful, NIP, self_signed(NIP)).open_session(packed(invoice()), is_offline=False)
            waits.append(blocked.value.seconds)
    assert 50 < waits[0] <= 60 < waits[1]


def test_a_window_never_lets_any_span_hold_more_than_its_limit():
    window, dice, now, made = RequestWindow(RateLimit(3, 10, 40)), Random(1), datetime(2026, 1, 1, tzinfo=UTC), []
    for _ in range(200):
        now += timedelta(seconds=window.wait_seconds(now) + dice.choice([0, 0, 0, 0.5, 30]))
        window.count(now)
        made.append(now.timestamp())
    for seconds, most in ((1, 3), (60, 10), (3600, 40)):
        assert min(later - first for first, later in zip(made, made[most:], strict=False)) == seconds


async def test_a_large_package_goes_in_parts_and_a_full_one_takes_no_more(simulator, client, monkeypatch):
    monkeypatch.setattr(packaging, "PART_BYTES", 1000)
    monkeypatch.setattr(packaging, "PACKAGE_BYTES", 1_005_000)
    package = Package()
    count = package.fill(invoice().replace(b"000001", b"%06d" % n) for n in range(10))

    assert await codes(client, await sent(client, simulator, package)) == [200] * count
    assert 1 < count < 10
    assert simulator.requests["upload"] > 5


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (b"<?xml", b"\xef\xbb\xbf<?xml", 430),
        (b"</Faktura>", b"", 430),
        (b"</Faktura>", b"</Faktura>" + b" " * 1_000_000, 430),
        (b"<P_1>2026-02-01", b"<P_1>2026-02-03", 450),
        (BUYER_NIP.encode(), b"5265877636", 450),
        (b"<NIP>" + NIP.encode(), b"<NIP>" + BUYER_NIP.encode(), 410),
    ],
    ids=["mark", "cut short", "too large", "future", "check digit", "other seller"],
)
async def test_the_simulator_refuses_what_ksef_would(simulator, client, old, new, code):
    session = await sent(client, simulator, packed(invoice().replace(old, new)))
    assert ((await client.status(session)).status.code, await codes(client, session)) == (445, [code])


async def test_the_simulator_really_decrypts_and_counts(simulator, client):
    wrong_key = packed(invoice())
    wrong_key.cipher.key = bytes(32)
    simulator.desk.max_invoices = 1
    sessions = [await sent(client, simulator, each) for each in (wrong_key, packed(invoice(), invoice()))]
    late = await client.open_session(packed(invoice()), is_offline=False)
    await simulator.clock.sleep(21 * 60)

    endings = [(await client.status(each)).status.code for each in (*sessions, late.reference_number)]
    assert endings in ([435, 420, 440], [405, 420, 440])  # One wrong key in 256 leaves a valid padding.


async def test_a_part_is_not_sent_off_this_machine_by_a_simulators_word(transport):
    target = PartUpload(ordinalNumber=1, method="PUT", url="https://parts.invalid/1?sig=sekret", headers={})
    with pytest.raises(KsefUnavailable, match="not safe"):
        await transport.upload(target, b"")


@ministry.needs_ministrys_files
async def test_the_limits_are_the_published_ones_and_the_check_is_not_blind(simulator, transport):
    for method, route, group, _ in simulator.routes():
        if group:
            limits = ministry.operation(method, route)["x-rate-limits"]
            assert PUBLISHED_RATES[group] == tuple(
                limits.get(f"per{span}", -1) for span in ("Second", "Minute", "Hour")
            )
    with pytest.raises(RequestDeclined):
        await transport.call("POST", "/auth/ksef-token", "anonymous", json={"challenge": "short"})
    assert "POST /v2/auth/ksef-token: 'short' is too short" in simulator.spec.faults
    simulator.spec.faults.clear()
    assert "P_2" in ministry.fa3_fault(invoice().replace(b"P_2>", b"P_3>"))
