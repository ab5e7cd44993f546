"""ISO 20022 statements, camt.053 of any version."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from xml.etree.ElementTree import Element

from grosz.dates import local_day
from grosz.events.bank import plain_account
from grosz.imports.containers.encoding import polish_encoding
from grosz.imports.containers.xml_records import xml_records
from grosz.imports.drafts import Outcome, Place
from grosz.imports.formats.document import DocumentFormat
from grosz.imports.formats.money.statement import (
    BankStatement,
    StatementLine,
    amount_of,
    checked_day,
    entries_of,
    joined,
)
from grosz.imports.message import BadFileError, BadRowError, shown
from grosz.imports.remarks import Remarks


def _recognises(head: str) -> bool:
    return head.lstrip().startswith("<") and "BkToCstmrStmt" in head


def _read(pieces: Iterable[str], remarks: Remarks) -> Iterator[Outcome]:
    return entries_of(_statements(pieces, remarks), remarks)


def _statements(pieces: Iterable[str], remarks: Remarks) -> Iterator[BankStatement]:
    """A statement has one account, which comes before its balances and entries."""
    statement = None
    for line, record in xml_records(pieces, ("Acct", "Bal", "Ntry")):
        if record.tag == "Acct" or statement is None:
            yield from filter(None, [statement])
            statement = BankStatement(Place(line, f"the statement of {_account(record)}"), _account(record))
        try:
            _add(statement, record, line, remarks)
        except BadRowError as error:
            statement.fault = statement.fault or f"the {record.tag} on line {line} is wrong: {error}"
    if statement is None:
        raise BadFileError("it is camt.053, and holds no statement")
    yield statement


def _add(statement: BankStatement, record: Element, line: int, remarks: Remarks) -> None:
    kind = _text(record, "Tp/CdOrPrtry/Cd")
    if record.tag == "Ntry" and _text(record, "Sts/Cd", "Sts") not in ("BOOK", ""):
        remarks.leave_out("entries that are not booked yet", is_routine=True)
    elif record.tag == "Ntry":
        statement.lines += _entries(record, line, statement.account)
    elif record.tag == "Bal" and (kind == "OPBD" or (kind in ("PRCD", "ITBD") and statement.opening is None)):
        statement.opening = _amount(record)
    elif record.tag == "Bal" and (kind == "CLBD" or (kind == "ITBD" and statement.closing is None)):
        statement.closing = _amount(record)


def _entries(record: Element, line: int, own_account: str) -> list[StatementLine]:
    """A batch is split into its transfers where they add up to it."""
    amount, reference = _amount(record), _text(record, "AcctSvcrRef")
    transfers = record.findall("NtryDtls/TxDtls")
    place = Place(line, f"the entry {reference} of {amount} zł")
    whole = StatementLine(place, _day(record), amount, reference, _text(record, "RvslInd") in ("true", "1"))
    if len(transfers) < 2:
        return [_detailed(whole, next(iter(transfers), record), record, own_account)]
    parts = [whole._replace(amount=_part(each, amount), reference="") for each in transfers]
    if sum(part.amount for part in parts) != amount:
        return [whole._replace(title=f"A batch of {len(transfers)} transfers, whose amounts are not all given")]
    return [_detailed(part, each, record, own_account) for part, each in zip(parts, transfers, strict=True)]


def _detailed(line: StatementLine, transfer: Element, record: Element, own_account: str) -> StatementLine:
    """In a reversal the parties keep the roles that they had."""
    is_payer = (line.amount > 0) != line.reversal
    other, own = ("Dbtr", "Cdtr") if is_payer else ("Cdtr", "Dbtr")
    sent_to = _account(transfer.find(f"RltdPties/{own}Acct"))
    said = (
        each.text or "" for path in ("RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref") for each in transfer.findall(path)
    )
    references = _text(transfer, "Refs/AcctSvcrRef", "Refs/TxId"), _text(record, "AcctSvcrRef", "NtryRef")
    return line._replace(
        reference=line.reference or next(filter(None, references), ""),
        title=joined(said).strip() or _text(transfer, "AddtlTxInf") or _text(record, "AddtlNtryInf"),
        payer=_text(transfer, f"RltdPties/{other}/Nm", f"RltdPties/{other}/Pty/Nm"),
        payer_account=_account(transfer.find(f"RltdPties/{other}Acct")),
        virtual_account=sent_to if plain_account(sent_to) != plain_account(own_account) else "",
    )


def _text(element: Element, *paths: str) -> str:
    return next(filter(None, ((element.findtext(path) or "").strip() for path in paths)), "")


def _account(element: Element | None) -> str:
    """Polish banks put an IBAN under Othr too."""
    return "" if element is None else _text(element, "Id/IBAN", "Id/Othr/Id")


def _amount(record: Element) -> Decimal:
    side, amount = _text(record, "CdtDbtInd"), record.find("Amt")
    if amount is None or side not in ("CRDT", "DBIT"):
        raise BadRowError("it needs an Amt, and a CdtDbtInd of CRDT or DBIT")
    return amount_of((amount.text or "").strip(), is_debit=side == "DBIT", currency=amount.get("Ccy", "PLN"))


def _part(transfer: Element, whole: Decimal) -> Decimal:
    side = _text(transfer, "CdtDbtInd")
    amount = _text(transfer, "Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt") or "0"
    return amount_of(amount, is_debit=side == "DBIT" if side else whole < 0)


def _day(record: Element) -> date:
    text = _text(record, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
    try:
        moment = datetime.fromisoformat(text if "T" in text else text[:10])
        return checked_day(local_day(moment) if moment.tzinfo else moment.date())
    except (ValueError, OverflowError):
        raise BadRowError(f"its BookgDt, {shown(text)}, is not a date") from None


FORMAT = DocumentFormat(_recognises, _read, polish_encoding)
