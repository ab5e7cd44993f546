"""Files for the print room, from `print_to` and `grosz render`."""

import json

import pytest
from click.testing import CliRunner

from grosz.cli import main
from grosz.documents import DocumentError, print_to
from grosz.errors import GroszError
from tests.documents.pages import pages
from tests.documents.portfolio import FOLDER, document, encoded, notice, published


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def line(**changes):
    event = json.loads(encoded(document()))
    return json.dumps(event | {"data": event["data"] | changes}).encode()


@pytest.fixture
def render(tmp_path):
    def run(*lines):
        (tmp_path / "in.jsonl").write_bytes(b"\n".join(lines))
        return CliRunner().invoke(main, ["render", str(tmp_path / "in.jsonl"), "--out", str(tmp_path / "out")])

    return run


def test_a_replay_leaves_the_files_untouched(tmp_path):
    before = [path.stat().st_ino for path in print_to(tmp_path, published(document()))]
    assert [path.stat().st_ino for path in print_to(tmp_path, published(document()))] == before
    assert names(tmp_path) == ["FV-2026-000001.pdf", "FV-2026-000001.xml"]


def test_odd_numbers_get_files_of_their_own_inside_the_folder(tmp_path):
    numbers = ["../FV/1", "FV 1", "FV?1", "Ż" * 200]
    written = {path for number in numbers for path in print_to(tmp_path / "out", published(document(number=number)))}
    assert len(written) == 8
    assert written == set((tmp_path / "out").iterdir())


def test_the_pdf_is_still_written_where_the_xml_cannot_be(tmp_path):
    with pytest.raises(DocumentError):
        print_to(tmp_path, published(document(customer={"nip": "0"})))
    assert names(tmp_path) == ["FV-2026-000001.pdf"]


def test_a_folder_that_cannot_be_written_is_not_blamed_on_the_document(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(GroszError, match="cannot write") as raised:
        print_to(tmp_path / "file", published(document()))
    assert not isinstance(raised.value, DocumentError)


def test_a_customers_paper_notice_becomes_a_letter(tmp_path):
    [path] = print_to(tmp_path, published(notice("price", channel="paper")))
    [page] = pages(path.read_bytes())
    assert path.name == "letter-price-event-1.pdf"
    assert "Klient Przykładowy ul. Wzorcowa 2/3 90-001 Łódź Cena energii na kwiecień 2026" in page
    assert "Cena brutto 0,5608 zł/kWh" in page


def test_other_notices_make_no_file(tmp_path):
    others = notice("price"), notice("contact_customer", channel="paper", recipient={"role": "staff"})
    assert [print_to(tmp_path, published(other)) for other in others] == [[], []]


def test_render_gives_the_same_files_as_a_preview_and_passes_over_other_events(tmp_path, render):
    days = ["--as-of", "2026-05-04", "--as-of", "2026-05-20"]
    assert CliRunner().invoke(main, ["preview", str(FOLDER), *days, "--out", str(tmp_path), "--print"]).exit_code == 0
    result = render(*((tmp_path / f"{name}.jsonl").read_bytes() for name in ("invoices", "prices", "invoices")))
    assert (result.exit_code, result.stdout) == (0, f"Rendered 7 documents to {tmp_path / 'out'}\n")
    rendered, previewed = ({p.name: p.read_bytes() for p in (tmp_path / out).iterdir()} for out in ("out", "documents"))
    assert len(rendered) == 14
    assert rendered == previewed


def test_render_reads_a_file_saved_as_utf_16(render):
    assert "Rendered 1 document to" in render(line().decode().encode("utf-16")).stdout


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (lambda: b"{cut short", "not valid JSON"),
        (lambda: b"%PDF\xff\xfe", "not valid JSON"),
        (lambda: b"[" * 100_000, "not valid JSON"),
        (lambda: b'{"type": "meter.read"}', "not one of Grosz's output events"),
        (lambda: line(gross="much"), "gross: Input should be a valid decimal"),
        (lambda: line(indexes=[{"name": "BASE", "month": "May"}]), "indexes.0.month: "),
        (lambda: line(basis={"\x1b[2J": 1}), "basis. [2J: Input should be a valid string"),
        (lambda: line(number="FV/2", net="1e99999"), "a number has over 30 digits"),
        (lambda: line(gross="1.00"), "a different document is already FV-2026-000001.pdf"),
    ],
)
def test_render_names_a_bad_line_and_goes_on(tmp_path, render, bad, cause):
    result = render(line(), bad(), line(number="FV/3"))
    assert result.exit_code == 1
    assert f"in.jsonl:2: {cause}" in result.stderr
    assert names(tmp_path / "out") == ["FV-2026-000001.pdf", "FV-2026-000001.xml", "FV-3.pdf", "FV-3.xml"]


def test_render_cannot_run_without_its_input(tmp_path):
    result = CliRunner().invoke(main, ["render", str(tmp_path / "none.jsonl"), "--out", str(tmp_path)])
    assert result.exit_code == 2
    assert "does not exist" in result.stderr
