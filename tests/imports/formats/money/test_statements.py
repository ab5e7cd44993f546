"""Bank statements. The files here are made up, after each bank's published layout."""

from pathlib import Path
from unicodedata import normalize

import pytest

from grosz.events.parse import parse
from tests.imports.reading import read
from tests.support.builders import encoded

OWN, PAYER = "PL04000000000000000000000000", "PL61109010140000071219812874"
TITLE, NAME = "Opłata za prąd, faktura FV/2026/000002", "ŁUCJA ŚLĄZAK"
REAL = Path(__file__).parents[4].parent / "shared" / "real" / "bank"


def subfields(mark):
    return [f"020{mark}00152", f"{mark}20{TITLE[:27]}", f"{mark}21{TITLE[27:]}", f"{mark}32{NAME}", f"{mark}38{PAYER}"]


def wrapped(text):
    return [text[n : n + 31] for n in range(0, len(text), 31)]


DIALECTS = {
    "pko": [*subfields("~")[:3], "~22˙", *subfields("~")[3:]],
    "ing": ["076", ":86:076~00COCGPRZELEW", *subfields("~")[1:]],
    "pekao": wrapped("".join(subfields("^"))),
    "millennium": subfields("<"),
    "mbank": wrapped(f"911 TRANSAKCJA COLLECT; Z RACH.: {PAYER[2:]}; OD: {NAME}; TYT.: {TITLE}  ; TNR: 1791.010001"),
}


def entry(head="2602100210C86,10N152NONREF//A1", details=DIALECTS["pko"]):
    return [f":61:{head}", f":86:{details[0]}", *details[1:]]


def mt940(*entries, opening="C260209PLN10,00", closing="C260210PLN96,10"):
    lines = [line for each in entries or [entry()] for line in each]
    return "\n".join([":20:MT940", f":25:/{OWN}", ":28C:7", f":60F:{opening}", *lines, f":62F:{closing}", ""])


def camt(*entries, closing="96.10"):
    balances = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>"
        f'<Amt Ccy="PLN">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>'
        for code, amount in (("OPBD", "10"), ("CLBD", closing))
    )
    account = f"<Acct><Id><Othr><Id>{OWN[2:]}</Id></Othr></Id></Acct>"
    body = f"<BkToCstmrStmt><Stmt>{account}{balances}{''.join(entries or [ntry()])}</Stmt></BkToCstmrStmt>"
    return f'<?xml version="1.0"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">{body}</Document>'


def details(more="", parties=""):
    payer = f"<Dbtr><Nm>{NAME}</Nm></Dbtr><DbtrAcct><Id><IBAN>{PAYER}</IBAN></Id></DbtrAcct>"
    return f"<TxDtls>{more}<RltdPties>{payer}{parties}</RltdPties><RmtInf><Ustrd>{TITLE}</Ustrd></RmtInf></TxDtls>"


def ntry(amount="86.1", side="CRDT", more="<Sts>BOOK</Sts>", transfers=None):
    said = f'<Amt Ccy="PLN">{amount}</Amt><CdtDbtInd>{side}</CdtDbtInd>{more}<BookgDt><Dt>2026-02-10</Dt></BookgDt>'
    return f"<Ntry>{said}<AcctSvcrRef>A1</AcctSvcrRef><NtryDtls>{transfers or details()}</NtryDtls></Ntry>"


PAID = {"date": "2026-02-10", "amount": "86.10", "reference": "A1", "title": TITLE, "payer": NAME}
PAID["payer_account"] = PAYER


def names(result):
    return [parse(encoded(event)).name for event in result.events]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_gives_the_title_the_payer_and_the_account(load, dialect):
    result = load(mt940(entry(details=DIALECTS[dialect])))
    assert (result.data, result.events[0]["subject"]) == ([PAID], OWN)


def test_camt_gives_the_same_event_as_mt940(load):
    assert load(camt()).events == load(mt940()).events


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-2", "cp852", "cp1250"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(load, encoding, line_end):
    for text in (mt940(), camt()):
        assert load(text.replace("\n", line_end).encode(encoding)).data == [PAID]


@pytest.mark.parametrize(
    "frame",
    ["\x01\n%s-\x03\n", "{%s-}", "{1:F01BPKOPLPWAXXX0}{2:I940XN}{3:{108:A}}{4:\n%s-}{5:{CHK:1}}", "\n\n%s-\n\x1a"],
)
def test_framing_changes_nothing_and_a_statement_that_comes_twice_counts_once(load, frame):
    assert load(frame % mt940()).data == load((frame % mt940()) * 2).data == [PAID]


def test_a_statement_that_does_not_balance_is_refused_whole_and_the_next_is_read(load):
    result = load(mt940(entry("2602090209C5,00N152NONREF//A0"), closing="C260209PLN15,01") + mt940())
    assert "from 10.00 to 15.00 zł, and it closes at 15.01 zł: a difference of 0.01 zł" in result.problem
    assert [event["data"] for event in result.events] == [PAID]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (camt(closing="96.00"), "a difference of -0.10 zł"),
        (camt(ntry("86.101")), "'86.101' is not an amount"),
        (camt().replace("PLN", "EUR"), "it is in 'EUR'"),
        (camt()[:-40], "XML is broken"),
        (mt940().rpartition(":62F:")[0], "no closing balance"),
        (mt940(opening="C260209EUR10,00"), "it is in 'EUR'"),
        (mt940(entry(), entry("2602300230C0,00N152NONREF")), "line 12"),
        (mt940(entry("2602100210C86.10N152NONREF")), "an entry reads like"),
    ],
)
def test_nothing_of_a_faulty_statement_is_sent(load, text, cause):
    result = load(text)
    assert (result.events, cause in result.problem) == ([], True), result.problem


@pytest.mark.parametrize("reference", ["NONREF", "NONREF//A1"])
def test_equal_transfers_count_twice_and_once_each_in_statements_that_overlap(load, reference):
    same = entry(f"2602100210C86,10N152{reference}")
    one, both = load(mt940(same)), load(mt940(same, same, closing="C260210PLN182,20"))
    assert len(set(names(both))) == 2
    assert names(one) == names(both)[:1]


def test_a_reversal_is_money_out_in_either_format(load):
    said = PAID | {"amount": "-6.00", "reversal": True}
    assert load(mt940(entry("2602100210RC6,N152NONREF//A1"), closing="C260210PLN4,00")).data == [said]
    assert load(camt(ntry("6", "DBIT", "<RvslInd>true</RvslInd>"), closing="4")).data == [said]


def test_the_booking_date_may_lie_in_the_year_after_the_value_date(load):
    assert load(mt940(entry("2512310102C86,10N152NONREF//A1"))).data[0]["date"] == "2026-01-02"


def test_a_virtual_account_comes_from_the_bank_and_never_from_the_title(load):
    said = "911 COLLECT; ID IPH: XX000000000007; OD: A; TYT.: x; ID IPH: XX000000000008; TNR: 1"
    (data,) = load(mt940(entry(details=wrapped(said)))).data
    assert (data["virtual_account"], data["title"]) == ("000000000007", "x; ID IPH: XX000000000008")
    sent_to = "<CdtrAcct><Id><IBAN>PL84000000001234000000000007</IBAN></Id></CdtrAcct>"
    assert load(camt(ntry(transfers=details(parties=sent_to)))).data[0]["virtual_account"].endswith("007")


def test_a_batch_is_split_and_what_is_pending_is_left_out(load):
    parts = "".join(details(f"<Amt>{amount}</Amt>") for amount in ("80.00", "6.10"))
    result = load(camt(ntry(transfers=parts), ntry("5", more="<Sts><Cd>PDNG</Cd></Sts>")))
    assert [data["amount"] for data in result.data] == ["80.00", "6.10"]


@pytest.mark.skipif(not REAL.is_dir(), reason="the banks' own samples are not at hand")
def test_the_banks_own_samples():
    counts = {path.stem: len(read(path).events) for path in REAL.glob("*.sta")}
    assert counts == {"bph": 3, "mbank-collect": 3, "mbank-collect-mt942": 3, "mbank-unbalanced": 0} | {
        "pko-bp-spec-example": 4
    }
    assert names(read(REAL / "mbank-collect.sta")) == names(read(REAL / "mbank-collect-mt942.sta"))
    assert read(REAL / "pko-bp-spec-example.sta").data[1]["payer"] == "DRUGI MAZOWIECKI URZĄD SKARBOWY WARSZAWA"


def test_spaces_at_the_ends_of_lines_and_loose_accents_change_nothing(load):
    assert load(mt940().replace("\n", " \n")).data == load(normalize("NFD", camt())).data == [PAID]
