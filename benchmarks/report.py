"""The figures as two Markdown tables: the ratios beside their goals, and the rest."""

from contextlib import suppress
from types import SimpleNamespace

KINDS = {"hourly": "hourly", "quarters": "quarter-hourly"}


def _ratios(f):
    """Each is what, beside what, a function that gives ours and theirs, the unit, and the goal."""
    for kind, label in KINDS.items():
        m = f.get(kind)
        yield f"Intake, {label}", "the bare loop", lambda m=m: (m.intake_rate, m.ceiling_rate), "msg/s", "≥ 0.8"
        yield f"Intake, {label}", "the textbook agent", lambda m=m: (m.intake_rate, m.textbook_rate), "msg/s", "≥ 12"
        yield f"Bill run, {label}", "its intake", lambda m=m: (m.bill_s, m.intake_s), "s", "≤ 0.5"
    yield "Rating a point-month", "PySAM", lambda: (f["rating"].grosz_us, f["rating"].pysam_us), "µs", "≤ 0.33"
    p = f.get("prosumers")
    yield "A prosumer's month, quarter-hourly", "an ordinary one", lambda: (p.prosumer_us, p.ordinary_us), "µs", "≤ 3"
    yield "The same", "PySAM's net billing", lambda: (p.prosumer_us, p.pysam_us), "µs", "≤ 1"
    yield "The same, hourly meter", "an ordinary one", lambda: (p.hourly_prosumer_us, p.hourly_ordinary_us), "µs", "≤ 3"
    for kind, label in KINDS.items():

        def run(kind=kind):
            return f[f"run-{kind}"].run_s - f["start-up"].run_s, f[f"run-{kind}"].json_loads_s

        yield f"`grosz run` less start-up, {label}", "`json.loads`", run, "s", "≤ 10"

    def tenfold():
        return tuple(f[name].intake_s + f[name].bill_s for name in ("tenfold", "hourly"))

    def history():
        return vars(f["history"])["24_months_s"], f["history"].one_month_s

    yield "Ten times the points", "the usual size", tenfold, "s", "≤ 11"
    yield "24 months of history", "one month", history, "s", "≤ 1.5"


def _shown(number):
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


def as_markdown(figures):
    lines = ["| what | beside | Grosz | the other | ratio | goal | |", "|---|---|--:|--:|--:|--:|---|"]
    for what, beside, pair, unit, goal in _ratios({name: SimpleNamespace(**each) for name, each in figures.items()}):
        with suppress(KeyError, AttributeError):  # That part was not run.
            ours, theirs = pair()
            is_met = ours / theirs >= float(goal[2:]) if goal[0] == "≥" else ours / theirs <= float(goal[2:])
            cells = f"{_shown(ours)} {unit}", f"{_shown(theirs)} {unit}", f"{ours / theirs:.2f}", goal
            lines.append(f"| {what} | {beside} | {' | '.join(cells)} | {'met' if is_met else 'missed'} |")
    lines += ["", "| part | figures |", "|---|---|"]
    for name, each in figures.items():
        lines.append(f"| {name} | {', '.join(f'{key} {_shown(value)}' for key, value in each.items())} |")
    return "\n".join(lines)
