"""`grosz init`: a configuration folder to start from."""

from pathlib import Path

import click

from grosz.cli import options, screen
from grosz.errors import GroszError
from grosz.tariffs.templates import new_folder


@click.command()
@click.argument("folder", metavar="DIR", type=options.FOLDER)
def init(folder: Path) -> None:
    """Write a commented configuration folder: your seller, settings, offers and rates."""
    if found := sorted(folder.glob("*.toml")):
        raise GroszError(f"{folder} already has {found[0].name}, and nothing is overwritten. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (files := new_folder()).items():
        (folder / name).write_text(text, encoding="utf-8")
    screen.paragraph(f"Wrote {', '.join(files)} to {folder}.")
    screen.paragraph(f"Put your own details in seller.toml. Then bill with --config {folder}, or set GROSZ_CONFIG.")
