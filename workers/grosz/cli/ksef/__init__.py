"""`grosz ksef`: how documents stand with KSeF, and what a person can ask of it. No command here calls KSeF."""

import click

from grosz.cli.ksef.asking import off, retry, send
from grosz.cli.ksef.looking import get, status


@click.group(commands=[status, get, send, retry, off])
def ksef() -> None:
    """See documents in KSeF, fetch their XML and UPO, or send them again."""
