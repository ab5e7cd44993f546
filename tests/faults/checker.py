"""Judges a run from outside, with its own SQL and its own consumer. It shares no code with the fleet."""

import json
import re
from base64 import b64decode
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from urllib.parse import urlsplit

import asyncpg
from aiokafka import AIOKafkaConsumer, TopicPartition

from tests.faults import ksef_checks, money_checks, unpacking

INPUTS = ("billing.quotes", "billing.contracts", "billing.readings")
OUTPUTS = ("billing.prices", "billing.invoices", "billing.notifications", "billing.rejected")
DOCUMENTS = ("invoice.issued", "invoice.corrected")
REFUSED_ADDRESS = "nieznany@example.org"
_FETCH = 1
_QUERIES = {
    "facts": "SELECT source, id FROM facts",
    "packs": "SELECT body FROM packs",
    "rejections": "SELECT id, body FROM rejections",
    "documents": "SELECT number, body FROM documents",
    "notices": "SELECT id, body FROM notices",
    "mailings": "SELECT id, status FROM mailings",
    "mail_reports": "SELECT body FROM mail_reports",
    "losses": "SELECT kind, topic, partition FROM losses",
    "ksef": ksef_checks.QUERY,
    **money_checks.QUERIES,
    "progress": "SELECT topic, partition, next_offset FROM progress",
    "backlog": """
        SELECT 'outbox' FROM outbox UNION SELECT 'due_points' FROM due_points UNION SELECT 'sweeps' FROM sweeps
        UNION SELECT 'due_contracts' FROM due_contracts UNION SELECT 'withheld' FROM withheld
        UNION SELECT 'due_entries' FROM due_entries UNION SELECT 'woken_entries' FROM woken_entries
    """,
}


@dataclass
class Evidence:
    sent: list[bytes]
    """The valid messages."""
    clean: list[dict]
    """The output events of a run with no faults."""
    records: list[tuple[str, int, int, bytes]]
    """Topic, partition, offset and value of all that is committed in Kafka."""
    ends: dict[tuple[str, int], int]
    rows: dict[str, list[tuple]]
    files: set[str]
    """The names of what was printed."""
    log: list[str]
    password: str
    mailed: Sequence[str] = ()
    """The Message-ID of each mail that the server accepted."""
    gone: Collection[tuple[str, int, int, bytes]] = ()
    """Input records that were in Kafka before it lost some."""
    cut: Collection[tuple[str, int]] = ()
    trimmed: Collection[tuple[str, int]] = ()
    ksef: Sequence[tuple] | None = None
    """What the simulator registered, if the role ran."""

    def published(self, *topics):
        """Each different event once, by its bytes."""
        return {value: json.loads(value) for topic, _, _, value in self.records if topic in topics}

    @property
    def documents(self):
        return {body: event for body, event in self.published(*OUTPUTS).items() if event["type"] in DOCUMENTS}

    @property
    def notices(self):
        return {body: event for body, event in self.published(*OUTPUTS).items() if _is_notice(event)}


async def ends_of(consumer):
    cluster = await consumer._client.fetch_all_metadata()
    partitions = [TopicPartition(topic, n) for topic in INPUTS + OUTPUTS for n in cluster.partitions_for_topic(topic)]
    return await consumer.end_offsets(partitions)


def new_consumer(brokers):
    """aiokafka stops at a header name that is not UTF-8, so the harness's one is spelt otherwise on its way in."""
    options = {"isolation_level": "read_committed", "auto_offset_reset": "earliest", "check_crcs": False}
    consumer = AIOKafkaConsumer(bootstrap_servers=brokers, **options)
    send = consumer._client.send

    async def send_and_respell(*arguments, **more):
        answer = await send(*arguments, **more)
        for _, partitions in answer.topics if answer.API_KEY == _FETCH else ():
            partitions[:] = [(*each[:-1], each[-1].replace(b"\6za\xbf", b"\6za?")) for each in partitions]
        return answer

    consumer._client.send = send_and_respell
    return consumer


async def read_topics(brokers):
    """The ends, and the records. Output is in its order of issue, since what was lost comes again later."""
    found = []
    async with new_consumer(brokers) as consumer:
        ends = await ends_of(consumer)
        consumer.assign(list(ends))
        while [partition for partition, end in ends.items() if await consumer.position(partition) < end]:
            found += [each for batch in (await consumer.getmany(timeout_ms=100)).values() for each in batch]
    found.sort(key=lambda each: int(dict(each.headers).get("grosz-sequence", 0)))
    return ends, [(each.topic, each.partition, each.offset, each.value) for each in found]


async def gather(brokers, database_url, *, sent, clean, folder):
    ends, records = await read_topics(brokers)
    db = await asyncpg.connect(database_url)
    async with db.transaction(isolation="repeatable_read"):
        rows = unpacking.opened({name: list(map(tuple, await db.fetch(query))) for name, query in _QUERIES.items()})
    await db.close()
    files = {file.name for file in (folder / "printed").glob("*")}
    log = [line for file in folder.glob("worker-*.log") for line in file.read_text().split("\n")[:-1]]
    return Evidence(sent, clean, records, ends, rows, files, log, urlsplit(database_url).password)


def judge(evidence):
    """Each promise that is broken, with the cases."""
    findings = {check.__name__.replace("_", " "): sorted(map(str, check(evidence))) for check in CHECKS}
    return {promise: cases for promise, cases in findings.items() if cases}


def _is_notice(event):
    return event["type"].startswith("notice.") or event["type"] == "invoice.due_date_extended"


def _name(message):
    event = json.loads(message)
    return event["source"], event["id"]


def every_valid_message_is_stored(evidence):
    return set(map(_name, evidence.sent)) - set(evidence.rows["facts"])


def nothing_aborted_or_poisonous_is_stored(evidence):
    return {fact for fact in evidence.rows["facts"] if fact[0] != ksef_checks.SOURCE} - set(map(_name, evidence.sent))


def exactly_the_bad_messages_are_rejected(evidence):
    ever = {*evidence.records, *evidence.gone}
    valid = {*evidence.sent, *filter(ksef_checks.is_report, (record[3] for record in ever))}
    bad = Counter(record[:3] for record in ever if record[0] in INPUTS and record[3] not in valid)
    told = (event["data"] for event in evidence.published("billing.rejected").values())
    return _difference(Counter((data["topic"], data["partition"], data["offset"]) for data in told), bad)


def exactly_what_kafka_lost_is_on_record(evidence):
    """A database that has lost its `progress` finds a trimmed log's loss again, so each counts once."""
    lost = {("rewound", *each) for each in evidence.cut} | {("unread", *each) for each in evidence.trimmed}
    return _difference(dict.fromkeys(evidence.rows["losses"], "on record"), dict.fromkeys(lost, "on record"))


def _difference(found, wanted):
    return [
        f"{key}: {found.get(key)}, not {wanted.get(key)}"
        for key in {*found, *wanted}
        if found.get(key) != wanted.get(key)
    ]


def _periods(events):
    periods = defaultdict(list)
    for data in (event["data"] for event in events if event["type"] in DOCUMENTS):
        amounts = [Decimal(data.get(name, 0)) for name in ("net", "vat", "gross", "deposit_used")]
        periods[data["contract"], data["point"], data["from"], data["to"]].append((data["issue_date"], *amounts))
    return periods


def each_period_comes_to_the_amounts_of_a_clean_run(evidence):
    def totals(events):
        return {key: [sum(each[n] for each in found) for n in (1, 2, 3, 4)] for key, found in _periods(events).items()}

    return _difference(totals(evidence.documents.values()), totals(evidence.clean))


def no_fault_causes_a_correction(evidence):
    def days(events):
        return {key: sorted(each[0] for each in found) for key, found in _periods(events).items()}

    return _difference(days(evidence.documents.values()), days(evidence.clean))


def numbers_have_no_gap_or_repeat(evidence):
    serials = defaultdict(Counter)
    for event in evidence.documents.values():
        series, _, serial = event["data"]["number"].rpartition("/")
        serials[series][int(serial)] += 1
    for series, found in serials.items():
        yield from (f"{series}/{case}" for case in _difference(found, dict.fromkeys(range(1, max(found) + 1), 1)))


def rows_and_topics_hold_the_same_bytes(evidence):
    stored = {body for table in ("documents", "notices", "rejections") for _, body in evidence.rows[table]}
    published = set(evidence.published("billing.invoices", "billing.notifications", "billing.rejected"))
    for short in [body for body in published if b'"is_shortened":true' in body]:
        published = published - {short} | {next((whole for whole in stored if _is_start_of(short, whole)), short)}
    return [f"{json.loads(body)['id']} has no {'record' if body in stored else 'row'}" for body in stored ^ published]


def _is_start_of(short, whole):
    """A rejection that its topic refused goes out with the first bytes of its message."""
    short, whole = json.loads(short), json.loads(whole)
    if short["id"] != whole["id"]:
        return False
    return b64decode(whole["data"]["original_base64"]).startswith(b64decode(short["data"]["original_base64"]))


def repeats_on_a_topic_are_identical(evidence):
    versions = Counter(event["id"] for event in evidence.published(*OUTPUTS).values())
    return [id for id, count in versions.items() if count > 1]


def each_notice_is_issued_once(evidence):
    def notices(events):
        return Counter((each["type"], each["data"]["contract"], each["time"]) for each in events if _is_notice(each))

    return _difference(notices(evidence.notices.values()), notices(evidence.clean))


def prices_end_as_in_a_clean_run(evidence):
    """A frozen relay may repeat an older event, so each event counts where it first appears."""

    def latest(events):
        return {each["subject"]: each["data"] for each in events if each["type"].startswith("price.")}

    return _difference(latest(evidence.published("billing.prices").values()), latest(evidence.clean))


def every_document_is_printed(evidence):
    stems = [event["data"]["number"].replace("/", "-") for event in evidence.documents.values()]
    return {f"{stem}.{kind}" for stem in stems for kind in ("pdf", "xml")} - evidence.files


def _mails(evidence):
    """Each event that goes by e-mail, but those to the address that is refused."""
    for event in (*evidence.documents.values(), *evidence.notices.values()):
        data = event["data"]
        is_mail = "email" in (data.get("delivery"), data.get("channel"))
        if is_mail and (data.get("recipient") or data["customer"]).get("email") != REFUSED_ADDRESS:
            yield event


def every_mail_is_sent(evidence):
    """But a reminder to read a meter, whose date may pass, and a price whose revision got there first."""
    owed = {event["id"] for event in _mails(evidence) if event["type"] != "notice.reading_due"}
    arrived = {id.strip("<").partition("@")[0] for id in evidence.mailed}
    done = {id for id, status in evidence.rows["mailings"] if status == "delivered" and id in arrived}
    prices = {event["id"] for event in _mails(evidence) if event["type"] == "notice.price"}
    return owed - done - {id for id, status in evidence.rows["mailings"] if status == "dropped" and id in prices}


def each_delivered_price_is_reported_once_and_no_fault_fails_one(evidence):
    statuses, reports = dict(evidence.rows["mailings"]), (json.loads(body) for (body,) in evidence.rows["mail_reports"])
    prices = {event["id"] for event in _mails(evidence) if event["type"] == "notice.price"}
    told = Counter((each["id"], each["type"]) for each in reports if each["data"]["notification"] in prices)
    return _difference(told, {(id, "notice.delivered"): 1 for id in prices if statuses.get(id) == "delivered"})


def the_backlog_is_drained(evidence):
    read = {(topic, partition): offset for topic, partition, offset in evidence.rows["progress"]}
    unread = [place for place, end in evidence.ends.items() if place[0] in INPUTS and read.get(place, 0) < end]
    return [*unread, *evidence.rows["backlog"]]


def logs_are_json_and_name_nobody(evidence):
    private = {evidence.password}
    for data in (event["data"] for event in evidence.documents.values()):
        private |= {data["point"], data["contract"], *(data["customer"][key] for key in ("name", "address", "email"))}
    telling = re.compile("|".join(rf"\b{re.escape(word)}\b" for word in private))
    return {line for line in evidence.log if not line.startswith('{"time"') or telling.search(line)}


CHECKS = (
    every_valid_message_is_stored,
    nothing_aborted_or_poisonous_is_stored,
    exactly_the_bad_messages_are_rejected,
    exactly_what_kafka_lost_is_on_record,
    each_period_comes_to_the_amounts_of_a_clean_run,
    no_fault_causes_a_correction,
    numbers_have_no_gap_or_repeat,
    rows_and_topics_hold_the_same_bytes,
    repeats_on_a_topic_are_identical,
    each_notice_is_issued_once,
    prices_end_as_in_a_clean_run,
    every_document_is_printed,
    every_mail_is_sent,
    each_delivered_price_is_reported_once_and_no_fault_fails_one,
    *ksef_checks.CHECKS,
    *money_checks.CHECKS,
    the_backlog_is_drained,
    logs_are_json_and_name_nobody,
)
