"""This checkout beside another, taking turns in one run: `python -m benchmarks.beside OTHER`."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import click

HERE = Path(__file__).parents[1]
IN_PROCESS = {"rating": "Rating a point-month", "month": "A point's month, encoded", "review": "A contract's review"}
# Each checkout brings its own rig, which starts fresh servers and checks what was issued.
ON_SERVERS = {
    "bill-run": ("The bill run", "month_end.month(portfolio.Portfolio({size}))", "bill_s"),
    "notices": ("A month's price notices", "notices.measure({size})", "seconds"),
}
_ON_SERVERS = "import asyncio; from benchmarks import month_end, notices, portfolio; print(asyncio.run({})[{!r}])"
_POINTS_A_TURN, _TURNS = 120, 21


def _python(checkout, *arguments, cwd):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GROSZ_")}
    environment["PYTHONPATH"] = str(checkout / "workers")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, cwd=cwd, **pipes)


def _answer(process):
    if not (line := process.stdout.readline()):
        raise click.ClickException("A measurement failed: see above.")
    return line.split()


def _turn(probes, part):
    times, sums = [], set()
    for probe in probes:
        print(part, file=probe.stdin, flush=True)
        microseconds, total = _answer(probe)
        times.append(float(microseconds))
        sums.add(total)
    if len(sums) > 1:
        raise click.ClickException(f"The checkouts' amounts differ in {part}: {' and '.join(sums)}.")
    return times


def in_process(checkouts, parts):
    """Turns are short and many, so that a host whose speed varies treats both alike."""
    with ExitStack() as stack:
        command = "-m", "benchmarks.core_probe", _POINTS_A_TURN
        probes = [stack.enter_context(_python(checkout, *command, cwd=HERE)) for checkout in checkouts]
        for part in parts:
            yield IN_PROCESS[part], "µs of CPU", [_turn(probes, part) for _ in range(_TURNS)]


def on_servers(checkouts, parts, size, rounds):
    for label, call, figure in map(ON_SERVERS.get, parts):
        code = _ON_SERVERS.format(call.format(size=size), figure)
        yield label, f"s for {size:,}", [[_seconds(checkout, code) for checkout in checkouts] for _ in range(rounds)]


def _seconds(checkout, code):
    with _python(checkout, "-c", code, cwd=checkout) as process:
        return float(*_answer(process))


def _row(label, unit, turns):
    ours, theirs = (median(times) for times in zip(*turns, strict=True))
    return f"| {label}, {unit} | {ours:.3g} | {theirs:.3g} | {median(other / here for here, other in turns):.2f} |"


@click.command(epilog=f"Parts with no servers, the default: {', '.join(IN_PROCESS)}. With: {', '.join(ON_SERVERS)}.")
@click.argument("other", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.argument("parts", nargs=-1, metavar="[PART]...", type=click.Choice([*IN_PROCESS, *ON_SERVERS]))
@click.option("--size", default=5000, show_default=True, type=click.IntRange(500), help="Meters, with servers.")
@click.option("--rounds", default=1, show_default=True, type=click.IntRange(1), help="With servers.")
def main(other, parts, size, rounds):
    """Time these parts here and in the checkout OTHER, whose dependencies must be installed too."""
    if not (other / "workers" / "grosz").is_dir():
        raise click.BadParameter(f"{other} has no workers/grosz", param_hint="OTHER")
    light = [part for part in parts or IN_PROCESS if part in IN_PROCESS]
    print("| what | here | other | times as fast |\n|---|--:|--:|--:|")
    for measured in in_process((HERE, other), light) if light else ():
        print(_row(*measured), flush=True)
    for measured in on_servers((HERE, other), [part for part in parts if part in ON_SERVERS], size, rounds):
        print(_row(*measured), flush=True)


if __name__ == "__main__":
    main()
