"""A clerk's day, through the real services."""

from grosz.events import topics
from tests.support import builders as b

SIGNED = "--by", "Księgowość", "--reason", "Checked on site"
CHANGE = "A1/2026-01=11.000000"


def gas(serial):
    point = f"PZO-{serial}"
    signed = b.signed("gas-business", contract=f"G{serial}", points=[b.gas_point(point)])
    return [signed, *b.monthly_readings("2026-01", 100, point=point)]


def test_a_release_and_an_approval_free_what_was_shown(grosz, fleet_env, file_of, tmp_path):
    grosz.variables |= fleet_env.variables
    (tmp_path / "settings.toml").write_text("[settings]\ncorrection_limit = 1\n")
    heat = b.heat("2026-01", 10), b.heat("2026-01", 11, at="2026-02-10")
    events = file_of(b.signed(), b.monthly_readings("2026-01", 30_000), gas(1), gas(2), *heat)
    run = "run", events, "--config", tmp_path, "--as-of", "2026-02-02", "--as-of", "2026-02-11"
    fleet_env.grosz(*run)

    holds = grosz.json("holds")
    assert [row["code"] for row in holds["points"]] == ["implausible", "approval_needed", "approval_needed"]
    assert holds["changes"] == [{"change": CHANGE, "corrections": 2, "points": 2, "gross": "37.84", "note": ""}]
    assert grosz.json("verify")["differences"] == []

    asked = grosz.said("approve", CHANGE, *SIGNED, typed="n\n", status=1)
    assert "2 corrections at 2 points. In all, customers pay another 37.84 zł gross. Issue them?" in asked
    assert "No change" in grosz.said("approve", "A1", *SIGNED, "--yes", status=2)
    grosz("approve", CHANGE, *SIGNED, typed="y\n")
    assert "Released 36,900.00 zł" in grosz.said("release", b.PPE, *SIGNED)
    fleet_env.grosz(*run)

    released, *corrections = sorted(
        (e["data"] for e in fleet_env.events(topics.INVOICES)[2:]), key=lambda d: d["point"]
    )
    assert (released["gross"], released["issue_date"]) == ("36900.00", "2026-02-11")
    assert [correction["gross"] for correction in corrections] == ["18.92", "18.92"]
    assert "Księgowość released it: “Checked on site”" in grosz.said("explain", released["number"])
    decisions = fleet_env.sql("SELECT convert_from(body, 'UTF8') FROM facts WHERE source = 'grosz/staff' ORDER BY type")
    assert len(decisions) == 2
    assert '"period_to":"2026-01-31","gross":"36900.00"' in decisions[1][0]
    assert grosz.json("holds")["points"] == grosz.json("verify")["unfinished"] == []


def test_rejected_messages_are_mended_sent_again_or_dismissed(grosz, fleet_env, file_of, tmp_path):
    grosz.variables |= fleet_env.variables
    opening = b.reading("2025-12-31", 1000)
    other_content = opening | {"data": opening["data"] | {"meter": "M2"}}
    events = file_of(b.signed(), opening, b.reading("2026-01-31", "11OO"), other_content, b"junk")
    fleet_env.grosz("run", events, "--as-of", "2026-02-02", status=1)
    listed = {row["where"]: row for row in grosz.json("rejected")["rejections"]}
    assert listed.keys() == {"events.jsonl:3", "events.jsonl:4", "events.jsonl:5"}
    assert listed["events.jsonl:3"]["why"].startswith("data.registers.total")

    file = tmp_path / "mend.txt"
    grosz("rejected", "--export", file)
    assert "may hold someone's mending" in grosz.said("rejected", "--export", file, status=2)
    file.write_text(file.read_text().replace("11OO", "1100"))
    said = grosz.said("rejected", "--resend", file, status=1)
    assert "came before with other content" in said
    assert "Sent 1 message, and closed 1 rejection; 1 still bad." in said
    assert "Sent 0 messages" in grosz.said("rejected", "--resend", file, status=1)

    assert "Nothing was dismissed" in grosz.said("rejected", "--dismiss", listed["events.jsonl:3"]["n"], status=2)
    grosz("rejected", "--dismiss", listed["events.jsonl:5"]["n"])
    assert [row["where"] for row in grosz.json("rejected")["rejections"]] == ["events.jsonl:4"]
    grosz("rejected", "--dismiss-all")
    fleet_env.grosz("run", file_of(opening), "--as-of", "2026-02-02")
    assert [event["data"]["gross"] for event in fleet_env.events(topics.INVOICES)] == ["123.00"]
    assert grosz.said("rejected") == "0 open rejections."
