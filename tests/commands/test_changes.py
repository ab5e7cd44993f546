"""A billing desk's mistakes and warnings, through the real services."""

import json

from grosz.cli import reach
from grosz.events import topics
from tests.support import builders as b

SIGNED = "--by", "Księgowość", "--reason", "Entered by mistake"
SMART = b.ppe(2)


def test_voids_a_wrong_buyer_and_early_warnings(grosz, fleet_env, file_of, tmp_path):
    grosz.variables |= fleet_env.variables | {"COLUMNS": "160"}
    (tmp_path / "settings.toml").write_text(
        '[settings]\nfirst_numbers = { "FV/2026" = 120001 }\nrestatement_needs_approval = true'
    )
    points = [b.power_point(billing_months=12), b.power_point(SMART, metering="interval", billing_months=1)]
    terms = {"start": "2026-10-01", "points": points, "comprehensive": True}
    peak = b.load("2026-10-05", "2026-10-05", 9000, point=SMART, at="2026-11-02")
    mistyped = b.happened("e_invoice.resigned", "2062-11-01")
    stray = b.voided(b.reading("2026-10-01", 5), "2026-11-01")
    october = b.monthly_readings("2026-10", 100), b.load("2026-10-01", "2026-10-31", 1000, point=SMART), peak
    fleet_env.grosz("migrate", "--config", tmp_path)
    assert "it is dated 2062-11-01" in grosz.said("send", file_of(mistyped))

    def run(day, *events):
        fleet_env.grosz("run", file_of(*events), "--config", tmp_path, "--as-of", day)
        said = [event["data"] for event in fleet_env.events(topics.INVOICES)]
        return [(data["number"], data["use"]["kwh"]) for data in said if "use" in data]

    assert run("2026-11-03", b.signed(**terms), *october, stray) == [("FV/2026/120001", 100), ("FV/2026/120002", 937)]
    status = json.loads(grosz("status", "--json").stdout)
    held = {each["tariff"]: each["points"] for each in status["ending_tariffs"] if each["points"]}
    assert held["distribution.national.oze"] == held["distribution.operators.tauron.groups.G11.fixed"] == 2
    assert not [name for name in held if "enea" in name or "G12" in name]
    assert (status["dated_ahead"], status["unmatched_voids"][0]["event"]) == (1, f"test#{stray['data']['id']}")
    assert "Dated over two days ahead" in grosz.said("status")

    assert f"test#{peak['id']}" in grosz.said("void", SMART)
    assert "No stored event" in grosz.said("void", "nothing", *SIGNED, status=2)
    grosz("void", peak["id"], *SIGNED, typed="n\n", status=1)
    for wrong in (peak, mistyped):
        grosz("void", f"test#{wrong['id']}", *SIGNED, "--yes")
    assert run("2026-11-04")[2:] == [("FK/2026/000001", 745)]
    assert "already voided" in grosz.said("void", peak["id"], *SIGNED, status=2)
    assert json.loads(grosz("status", "--json").stdout)["dated_ahead"] == 0

    assert len(run("2026-11-05", b.signed(**terms, at="2026-11-05", customer=b.customer("K2")))) == 3
    grosz("approve", "restatements=2026-11-05", *SIGNED, "--yes")
    assert [number[:2] for number, _ in run("2026-11-06")[3:]] == ["FK", "FV", "FK", "FV"]
    assert grosz.json("verify")["differences"] == []
    assert [
        e["data"]["documents"] for e in fleet_env.events(topics.NOTIFICATIONS) if e["type"].endswith("restated")
    ] == [4]
    assert "voided" in grosz.said("contract", "C1")
    grosz("void", peak["id"], "--restore", *SIGNED, "--yes")
    refusal = {"number": "FV/2026/120002", "point": SMART, "attempt": 1, "code": "450", "reason": "Błąd semantyki"}
    refused = b.event("ksef.refused", "C1", "2026-11-07", refusal)
    assert run("2026-11-07", refused)[-1][1] == 937
    assert "cannot be voided" in grosz.said("void", refused["id"], *SIGNED, "--yes", status=2)
    assert "already restored" in grosz.said("void", peak["id"], "--restore", *SIGNED, status=2)

    (tmp_path / "old.csv").write_text(f"point,from,to,kwh,gross\n{SMART},2026-10-01,2026-10-31,937,0\n")
    assert [row["what"] for row in grosz.json("shadow", tmp_path / "old.csv", status=1)["differences"]] == ["gross"] * 2
    (tmp_path / "settings.toml").write_text('[settings]\nfirst_numbers = { "FV/2026" = 5 }\n')
    assert "has already begun at 120001" in grosz.said("migrate", "--config", tmp_path, status=2)


def test_send_names_the_place_of_a_bad_row_once(grosz, tmp_path, monkeypatch):
    monkeypatch.setattr(reach, "send", lambda _, records: list(records))
    (tmp_path / "a.csv").write_text(f"point,date,meter,by,total\n{b.PPE},2026-04-31,M1,operator,5\n")
    assert grosz.said("send", tmp_path / "a.csv", status=1).count("a.csv:2") == 1
