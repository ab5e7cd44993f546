"""FA(3) files, as a tree and as the Ministry's schema judges them."""

import os
import shutil
import subprocess
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest

from grosz.documents import render_fa3

SCHEMA = Path(os.environ.get("FA3_SCHEMA") or Path(__file__).parents[3] / "shared/real/fa3/FA3.xsd")
needs_schema = pytest.mark.skipif(
    not (SCHEMA.exists() and shutil.which("xmllint")), reason="needs FA3_SCHEMA and xmllint"
)


def assert_valid(files, folder):
    for number, content in enumerate(files):
        (folder / f"{number}.xml").write_bytes(content)
    command = ["xmllint", "--nonet", "--noout", "--schema", SCHEMA, *folder.glob("*.xml")]
    report = subprocess.run(command, capture_output=True, text=True).stderr
    assert report.count(" validates") == len(files) > 0, report


def tree(doc, **options):
    root = fromstring(render_fa3(doc, **options))
    for element in root.iter():
        element.tag = element.tag.partition("}")[2]
    return root


def descriptions(root):
    found = ((entry.findtext("Klucz"), entry.findtext("Wartosc")) for entry in root.iter("DodatkowyOpis"))
    return [(key, value.replace("\xa0", " ")) for key, value in found]
