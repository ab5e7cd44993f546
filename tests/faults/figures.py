"""What runs came to, as the tables of docs/faults.md."""

from collections import Counter

from tests.faults import checker


def counts_of(trial):
    evidence = trial.evidence
    documents = Counter(event["type"] for event in evidence.documents.values())
    published = sum(record[0] in checker.OUTPUTS for record in evidence.records)
    events = evidence.published(*checker.OUTPUTS)
    return {
        "Billing days": trial.plan.days,
        "Input records committed": sum(record[0] in checker.INPUTS for record in evidence.records),
        "Input records aborted": trial.upstream.aborted,
        "Facts stored": len(evidence.rows["facts"]),
        "Records rejected": len(evidence.rows["rejections"]),
        "Losses in Kafka on record": len(evidence.rows["losses"]),
        "Invoices": documents["invoice.issued"],
        "Corrections": documents["invoice.corrected"],
        "Notices": len(evidence.rows["notices"]),
        "Documents in KSeF": len(evidence.ksef or ()),
        "Mishaps of KSeF, not counted as faults": sum(trial.ksef.mishaps.happened.values()),
        "Copies handed over offline": sum(b"registration_delayed" in body for body in events),
        "Mails": len(set(evidence.mailed)),
        "Mails that the server got twice": len(evidence.mailed) - len(set(evidence.mailed)),
        "Identical repeats on the output topics": published - len(events),
    }


def tables_of(struck, counts):
    kinds, tables = Counter(), Counter()
    for (kind, *target), times in struck.items():
        kinds[kind.replace("_", " ").capitalize()] += times
        tables.update({f"`{name}`": times for name in target})
    return "\n".join(
        (
            table(("Fault", "Times"), kinds.most_common()),
            table(("At a commit that wrote", "Times"), tables.most_common()),
            table(("What", "Count"), counts.items()),
        )
    )


def table(heads, rows):
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join(f"| {' | '.join(f'{x:,}' if isinstance(x, int) else x for x in line)} |\n" for line in lines)
