"""The simulator's receipts. They have the UPO's form, and no signature."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

from grosz.ksef.simulator.register import RegisterEntry, Submission


def upo_of(came: Submission, entries: Iterable[RegisterEntry], *, proof_hash: str) -> bytes:
    head = _elements(NazwaPodmiotuPrzyjmujacego="Symulator KSeF (Grosz)", NumerReferencyjnySesji=came.session)
    login = f"<IdKontekstu>{_elements(Nip=came.nip)}</IdKontekstu>"
    login += _elements(SkrotDokumentuUwierzytelniajacego=proof_hash)
    form = _elements(NazwaStrukturyLogicznej="Schemat_FA(3)_v1-0E.xsd", KodFormularza="FA (3)")
    documents = "".join(f"<Dokument>{_document(entry, came)}</Dokument>\n" for entry in entries if entry.code == 200)
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<Potwierdzenie xmlns="http://upo.schematy.mf.gov.pl/KSeF/v4-3">\n'
        f"{head}<Uwierzytelnienie>{login}</Uwierzytelnienie>{form}\n{documents}</Potwierdzenie>\n"
    ).encode()


def _document(entry: RegisterEntry, came: Submission) -> str:
    return _elements(
        NipSprzedawcy=entry.nip,
        NumerKSeFDokumentu=entry.ksef_number or "",
        NumerFaktury=entry.number,
        DataWystawieniaFaktury=entry.issue_date,
        DataPrzeslaniaDokumentu=came.at.isoformat(),
        DataNadaniaNumeruKSeF=came.at.isoformat(),
        SkrotDokumentu=entry.hash,
        TrybWysylki="Offline" if entry.is_offline else "Online",
    )


def _elements(**texts: str) -> str:
    return "".join(f"<{name}>{escape(text)}</{name}>" for name, text in texts.items())
