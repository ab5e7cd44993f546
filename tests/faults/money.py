"""Bank entries for the harness's portfolio."""

import json
import re
from datetime import date, timedelta
from random import Random

from tests.support import builders, payers

_FIRST_DAY, _DAYS = date(2025, 10, 1), 200


def with_bank_entries(messages, seed):
    """Each amount differs. Titles name contracts, since free-running billers number invoices in their own order."""
    dice, events = Random(seed), []
    contracts = sorted({s for each in map(json.loads, messages) if re.fullmatch("C[0-9]+[AB]", s := each["subject"])})
    for number in range(5 * len(contracts)):
        day, contract = _FIRST_DAY + timedelta(dice.randrange(_DAYS)), dice.choice(contracts)
        amount, later = f"{100 + number}.{dice.randrange(100):02}", day + timedelta(dice.randint(1, 20))
        title = "za prąd" if number % 5 < 2 else f"umowa {contract.lower()}"
        entry = payers.transfer(amount, day, title, reference=f"R{number}")
        sequels = (
            [],
            [payers.assigned(entry, later, {"contract": contract, "amount": "60.00"}, {"not_a_customers": True})],
            [payers.transfer(f"-{amount}", later, title, reference=f"S{number}", reversal=True)],
            [payers.transfer(amount, day, title, reference=f"R{number}", at=later)],
            [],
        )
        events += [entry, *sequels[number % 5]]
    return [*messages, *map(builders.encoded, events)]
