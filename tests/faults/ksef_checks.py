"""The checker's promises about KSeF. `evidence.ksef` is the simulator's own register."""

import json
from collections import Counter

SOURCE = "grosz/ksef"
QUERY = """
    SELECT number, ksef_number, encode(sha256(xml), 'base64'), EXISTS (
        SELECT FROM ksef_receipts WHERE session = own.session AND position(convert_to(ksef_number, 'UTF8') IN body) > 0
    ) FROM ksef_documents AS own
"""


def is_report(value):
    return (value or b"").startswith(b'{"specversion":"1.0","source":"%s"' % SOURCE.encode())


def _of_businesses(evidence):
    documents = (event["data"] for event in evidence.documents.values())
    return [data for data in documents if {"nip", "eu_vat", "tax_id"} & data["customer"].keys()]


def each_business_document_is_registered_once(evidence):
    if evidence.ksef is None:
        return []
    wanted, found = Counter(each["number"] for each in _of_businesses(evidence)), Counter(e[0] for e in evidence.ksef)
    return [*(f"{number} is not in KSeF" for number in wanted - found), *(f"{n} is too much" for n in found - wanted)]


def each_registration_is_told_once_and_kept_with_its_xml_and_upo(evidence):
    if evidence.ksef is None:
        return []
    news = [json.loads(body) for body in evidence.published("billing.invoices") if b'"invoice.regist' in body]
    said = [each["data"] for each in news if each["type"] == "invoice.registered"]
    told = Counter((each["number"], each["ksef_number"], each["hash"]) for each in said)
    kept = Counter(row[:3] for row in evidence.rows["ksef"] if row[3])
    theirs = Counter(entry[:3] for entry in evidence.ksef)
    failed = [each["data"] for each in news if each["type"] == "invoice.registration_failed"]
    return [*(told - theirs), *(theirs - told), *(kept - theirs), *(theirs - kept), *failed]


def each_correction_names_its_invoices_ksef_number(evidence):
    entries = {entry[0]: entry for entry in evidence.ksef or ()}
    for data in _of_businesses(evidence):
        if data["number"] in entries and entries[data["number"]][3] != entries.get(data.get("corrects"), [None] * 2)[1]:
            yield data["number"]


CHECKS = (
    each_business_document_is_registered_once,
    each_registration_is_told_once_and_kept_with_its_xml_and_upo,
    each_correction_names_its_invoices_ksef_number,
)
