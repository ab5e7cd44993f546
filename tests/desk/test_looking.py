"""Today, search, contracts, documents and the API."""

import tomllib
from io import BytesIO
from pathlib import Path

from jsonschema import Draft202012Validator
from openapi_spec_validator import validate
from pypdf import PdfReader

from grosz.desk.pages import api
from grosz.desk.pages.gate import Route
from grosz.desk.views.paging import PAGE_ROWS
from grosz.store import schema
from grosz.store.database import connect
from tests.desk.portfolio import GAS, NAMES, POINTS, TODAY
from tests.desk.staging import Desks, example_of
from tests.support import builders as b
from tests.support.services import drop_database, new_database


async def found(desk, query, **more):
    return [each["id"] for each in (await desk.get("/api/contracts", q=query, **more)).json["contracts"]["items"]]


async def test_search_finds_by_anything_that_a_caller_can_say(desk):
    spaced_point = " ".join(POINTS["U/1"][at : at + 3] for at in range(0, 18, 3))
    by_name = ("żółta łódź", "ZOLTA", "lodz zol", "Łódź, Przykł.", "z\u0307o\u0301łta")
    for query in (*by_name, POINTS["U/1"], spaced_point, f"PPE {POINTS['U/1']}", "u/1", "K-U/1", "U1@Example.com"):
        assert await found(desk, query) == ["U/1"], query
    for query in (b.NIP, "999-999-99-99", "NIP: PL9999999999", "piekarnia"):
        assert await found(desk, query) == GAS, query
    for query in ("zolta piekarnia", "%", "ółta"):
        assert await found(desk, query) == [], query


async def test_search_opens_a_document_however_its_number_is_typed(desk):
    for query in ("FV/2026/000012", "fv 2026 12", "FV-2026-000012.pdf", "2026/12", "000012"):
        assert (await desk.get("/contracts", q=query)).url.path == "/documents/FV/2026/000012", query


async def test_search_follows_amendments_and_voids(desk, fleet):
    renamed = b.happened("contract.amended", TODAY, contract="END", start=TODAY, customer={"name": "Пекарня Ёж"})
    await fleet.take(renamed)
    assert await found(desk, "пекарня еж") == await found(desk, "kiosk") == ["END"]
    await fleet.take(b.voided(renamed, TODAY))
    assert await found(desk, "пекарня") == []


async def test_search_finds_what_the_first_release_stored(servers, monkeypatch):
    url, stored = await new_database(servers.database_url, "desk_old"), Path(__file__).parents[1] / "fleet/stored/1.sql"
    first = schema.migrations()[:1]
    async with connect(url) as db, db.transaction():
        with monkeypatch.context() as patch:
            patch.setattr(schema, "migrations", lambda: first)
            await schema.upgrade(db)
        await db.execute(stored.read_text(encoding="utf-8"))
        await schema.upgrade(db)
        contract, point = await db.fetchrow("SELECT contract, point FROM documents LIMIT 1")
    async with Desks(url) as desks:
        desk = await desks.logged_in()
        assert contract in await found(desk, "klient przykladowy")
        assert (await desk.get("/contracts", q=point)).url.path == f"/contracts/{contract}"
        assert (await desk.get("/documents/FV/2026/000002.pdf")).body.startswith(b"%PDF")
    await drop_database(servers.database_url, "desk_old")


async def test_paging_passes_over_nothing(desk, fleet):
    ids = [f"MANY-{number:02}" for number in range(2 * PAGE_ROWS + 3)]
    for serial, id in enumerate(ids, start=100):
        await fleet.take(
            b.signed(contract=id, points=[b.power_point(b.ppe(serial))], customer=b.customer(name="Wielu"))
        )
    await fleet.on(TODAY)
    for path, query, pick in (
        ("/api/contracts", {"q": "wielu"}, "id"),
        ("/api/contracts", {}, "id"),
        ("/api/waiting/holds", {"code": "no_opening_reading"}, "contract"),
    ):
        seen, page = [], {"next": ""}
        while page["next"] is not None:
            answer = (await desk.get(path, after=page["next"], **query)).json
            page = answer.get("contracts", answer)
            assert len(page["items"]) <= PAGE_ROWS
            seen += (each[pick] for each in page["items"])
        assert [id for id in seen if id in ids] == ids
    assert (await desk.get("/contracts", q="wielu")).said("//a[@rel='next']") == ["Next page →"]


async def test_today_has_each_thing_that_waits_with_its_remedy(desk, fleet):
    page = await desk.get("/")
    remedies = {link.split("/")[2].partition("?")[0] for link in page.tree.xpath("//main//a[@class]/@href")}
    assert remedies == {"approve", "reading", "withdraw", "release", "upload", "ksef", "assign", "mend", "dismiss"}
    ((count, gross),) = await fleet.sql("SELECT count(*), sum(gross) FROM documents WHERE issue_date >= '2026-05-01'")
    assert f"{count} invoices {gross:,} zł" in page.said("//*[@id='month']")[0]
    assert page.tree.xpath("//*[@id='month']//rect")


async def test_a_loss_of_output_and_a_ksef_refusal_each_get_their_own_advice(desk, fleet):
    for topic in ("billing.readings", "billing.invoices"):
        await fleet.sql(
            "INSERT INTO losses (topic, partition, first_offset, next_offset, kind, recovered) "
            "VALUES ($1, 0, 5, 9, 'unread', 0), ($1, 1, 5, 9, 'rewound', 0)",
            topic,
        )
    page = await desk.get("/")
    losses = page.said("//*[@id='losses']//li")
    assert ["sent again" in each for each in losses] == [True, True, False, False]
    assert ["numbers reused" in each for each in losses] == [False, False, True, False]
    assert "numbers reused" in (await desk.preview("loss", {"loss": 3})).text
    assert "Its XML is at fault" in page.said("//*[@id='ksef']")[0]


async def test_a_gas_contract_is_comprehensive_where_its_point_names_the_networks_group(desk, fleet):
    point = b.gas_point("PZO-NET", operator="psg", distribution_group="W-3.6")
    customer = b.customer(nip=b.NIP)
    await fleet.take(b.signed("gas-business", "2026-06-01", contract="NET", customer=customer, points=[point]))
    terms = [(await desk.get(f"/api/contracts/{id}")).json["terms"] for id in ("NET", GAS[0])]
    assert [each["is_comprehensive"] for each in terms] == [True, False]


async def test_rates_that_end_soon_are_on_today_with_the_file_to_fill_in(desk, fleet):
    assert (await desk.get("/api/waiting/rates")).json["items"] == []
    await fleet.take(
        b.signed(start="2026-12-01", contract="NET", points=[b.power_point(b.ppe(99))], comprehensive=True)
    )
    await fleet.on("2026-12-01")
    page = await desk.get("/")
    assert "End on 2026-12-31 in 30 days 1 point will be held" in page.said("//*[@id='rates']")[0]
    file = await desk.get(page.tree.xpath("string(//*[@id='rates']//a[@download]/@href)"))
    assert "distribution" in tomllib.loads(file.body.decode())
    await fleet.on("2027-01-02")
    assert "Ended on 2026-12-31 Later days cannot be billed" in (await desk.get("/")).said("//*[@id='rates']")[0]


async def test_a_contract_shows_its_balance_its_estimates_and_its_deposit(desk):
    first = (await desk.get("/api/contracts/U/1")).json
    assert (first["customer"]["name"], first["state"]) == (NAMES["U/1"], "in_supply")
    assert [first["account"][name] for name in ("billed", "paid", "balance")] == ["565.80", "123.00", "442.80"]
    bars = (await desk.get("/contracts/ESTIMATED")).tree.xpath("//rect/@class")
    assert bars == ["main", "main", "estimated", "estimated"]
    assert "Deposit, 2026-04-30 115.87 zł" in (await desk.get("/contracts/ROOF")).text
    assert "not signed" in (await desk.get("/contracts/UNSIGNED")).text


async def test_a_document_has_its_pdf_each_line_explained_and_its_corrections(desk, fleet):
    await fleet.take(b.reading("2026-04-30", 1480, point=POINTS["END"], at=TODAY))
    await fleet.on(TODAY)
    correction = (await desk.get("/api/contracts/END")).json["documents"]["items"][0]
    page = await desk.get(f"/documents/{correction['corrects']}")
    assert "130 kWh × 1.0000 zł = 130.00 zł" in page.said("//*[@id='line-1']")[0]
    assert f"The latest is {correction['number']}" in page.text
    pdf = await desk.get(f"/documents/{correction['number']}.pdf")
    assert correction["number"] in PdfReader(BytesIO(pdf.body)).pages[0].extract_text()


async def test_a_document_that_ksef_refused_has_no_pdf_to_hand_over(desk):
    (refused,) = (await desk.get("/api/waiting/ksef")).json["items"]
    assert (await desk.get(f"/documents/{refused['document']}.pdf")).status == 409


async def test_the_api_answers_as_its_openapi_file_says(desk):
    described = (await desk.get("/api/openapi.json")).json
    validate(described)
    for endpoint, (_, operations) in zip(api.ENDPOINTS, described["paths"].items(), strict=True):
        answer = await desk.get(example_of(Route("GET", endpoint.path, None, None)))
        ((type, content),) = operations["get"]["responses"]["200"]["content"].items()
        assert (answer.status, answer.headers["Content-Type"].partition(";")[0]) == (200, type)
        if "schema" in content:
            Draft202012Validator(content["schema"] | {"components": described["components"]}).validate(answer.json)
    assert (await desk.get("/api/contracts/none")).json["error"]["pl"] == "Nie ma umowy none."


async def test_every_hold_and_waiting_payment_is_told_in_polish(desk):
    reasons = [each["reason"] for each in (await desk.get("/api/waiting/holds")).json["items"]]
    reasons += [each["why"] for each in (await desk.get("/api/waiting/payments")).json["items"]]
    assert len(reasons) > 5
    assert [each for each in reasons if each["pl"] == each["en"]] == []


async def test_every_field_has_a_label_and_every_page_one_heading(desk):
    forms = (
        f"/actions/{name}?contract=END" for name in ("reading", "withdraw", "amend", "terminate", "credit", "upload")
    )
    for path in ("/", "/contracts", "/contracts/TWO", "/record", *forms):
        tree = (await desk.get(path)).tree
        fields = tree.xpath("//input[@type!='hidden'] | //select | //textarea")
        named = "@aria-label or ancestor::label or @id = //label/@for"
        assert (len(tree.xpath("//h1")), [each.name for each in fields if not each.xpath(named)]) == (1, []), path
