from tests.imports.reading import HOME, PROFILED, SHOP, read

TERMS = "stała;2026-01-01;K1;Nazwa;Adres;tauron;G11;odczyty;0,5"
TABLE = f"""Umowa;Punkt;Oferta;Początek;Numer klienta;Nazwa;Adres;Operator;Grupa taryfowa;Pomiar;Cena;\
NIP;VAT UE;Zagraniczny numer podatkowy;Kod kraju;Rodzaj jednostki;Nazwa jednostki;IDWew
U1;{HOME};{TERMS};;DE136695976;;;;;
U2;{SHOP};{TERMS};;;CHE-1;CH;;;
U3;{PROFILED};{TERMS};9999999999;;;;JST;Szkoła;9999999999-00017
"""


def test_a_table_names_buyers_abroad_and_units(tmp_path):
    (tmp_path / "umowy.csv").write_text(TABLE, "utf-8")
    german, swiss, commune = (data["customer"] for data in read(tmp_path / "umowy.csv").data)
    assert (german["eu_vat"], swiss["tax_id"], swiss["country"]) == ("DE136695976", "CHE-1", "CH")
    assert commune["unit"] == {"kind": "local_government", "name": "Szkoła", "internal_id": "9999999999-00017"}
