"""The core's CPU time in whichever release is on the path. `benchmarks.beside` names a job on each line of input."""

import sys
import time
from datetime import date

import numpy as np

from benchmarks.portfolio import APRIL, FIXED, Portfolio, event, noon, ppe, signing
from grosz.billing.ledger import numbered
from grosz.billing.review import review_contract
from grosz.dates import DAY
from grosz.events.parse import parse
from grosz.fleet.worker import spare_the_collector
from grosz.tariffs.loader import load_rulebook

try:
    from grosz.billing.accounts.books import Books
    from grosz.billing.contracts.history import ContractFile
    from grosz.billing.day import BillingDay
    from grosz.billing.metering.series import Run
    from grosz.billing.reconcile import PointFile, reconcile_point
    from grosz.fleet.steps.reviews import _standing
except ModuleNotFoundError:  # The first release's layout.
    from grosz.billing.life import ContractFile
    from grosz.billing.market import Market as BillingDay
    from grosz.billing.payment_holidays import Books
    from grosz.billing.points import PointFile, reconcile_point
    from grosz.billing.series import Run
    from grosz.fleet.reviews import _standing as _standing_on

    def _standing(id, review, today):
        return _standing_on(id, review, today.day)


def _runs(serial, days):
    for day, wh in days:
        data = {"start": f"{day}T00:00:00+01:00", "minutes": 60, "wh": wh.tolist()}
        yield Run.of(parse(event("meter.intervals", str(day), ppe(serial), noon(day + DAY), data)))


def _file(serial, signed, runs):
    return PointFile(ppe(serial), runs=list(runs), contracts=[ContractFile(signed.subject, [signed])])


def rating(size):
    """A year of stored days to twelve drafts, as in `benchmarks.rating`."""
    start, dice = date(2026, 1, 1), np.random.default_rng(1)
    signings = [parse(signing(serial, start, FIXED, clock="winter")) for serial in range(size // 12)]
    days = [start + DAY * count for count in range(365)]
    runs = [list(_runs(n, zip(days, dice.integers(0, 720, (365, 24)), strict=True))) for n in range(len(signings))]
    today = BillingDay(load_rulebook(), [], date(2027, 1, 2))
    while True:
        yield [_file(serial, signed, runs[serial]) for serial, signed in enumerate(signings)], _drafts, today


def _drafts(file, today):
    return [proposal.document.gross for proposal in reconcile_point(file, today).documents]


def month(size):
    """The mixed portfolio's first month, each point's in one run as the biller loads it, to numbered bytes."""
    portfolio = Portfolio(size)
    signings, runs = list(map(parse, portfolio.contracts())), [Run.of(parse(run)) for run in portfolio.month_at_once()]
    today = BillingDay(load_rulebook(), list(map(parse, portfolio.quotes())), APRIL.last + DAY)
    while True:
        yield [_file(serial, signed, [runs[serial]]) for serial, signed in enumerate(signings)], _issued, today


def _issued(file, today):
    return [numbered(proposal.document, "FV/2026", 1)[0].gross for proposal in reconcile_point(file, today).documents]


def review(size):
    """A contract on Market Price to its month's notice and its row, as in `benchmarks.notices`."""
    signings = [parse(signing(serial, APRIL.first, {"offer": "market-price"})) for serial in range(size)]
    today = BillingDay(load_rulebook(), list(map(parse, Portfolio(0).quotes())), date(2026, 2, 20))
    while True:
        yield [Books(ContractFile(signed.subject, [signed]), []) for signed in signings], _told, today


def _told(books, today):
    outcome = review_contract(books, [], today)
    _standing(books.file.id, outcome, today)
    return [float(notice.record.note) for notice in outcome.notices]


JOBS = {"rating": rating, "month": month, "review": review}


def timed(rounds):
    """Microseconds for each result of the next round, and the results' sum, by which releases are compared."""
    inputs, work, today = next(rounds)
    began = time.process_time()
    results = [result for each in inputs for result in work(each, today)]
    return (time.process_time() - began) / len(results) * 1e6, sum(results)


if __name__ == "__main__":
    jobs = {name: job(int(sys.argv[1])) for name, job in JOBS.items()}
    for rounds in jobs.values():
        timed(rounds)  # Builds the inputs and the schemas.
    spare_the_collector()
    for line in sys.stdin:
        print(*timed(jobs[line.strip()]), flush=True)
