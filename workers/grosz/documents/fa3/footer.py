"""`Stopka`: the seller's court, capital and numbers in the registers, where the Ministry's samples have them."""

from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import disclosures
from grosz.documents.fa3.fields import add
from grosz.documents.text import one_line
from grosz.events.disclosures import Disclosures


def write_footer(root: Element, facts: Disclosures) -> None:
    company, registers = one_line(facts.company or ""), disclosures.registers(facts)
    if not (company or registers):
        return
    footer = SubElement(root, "Stopka")
    if company:
        add(SubElement(footer, "Informacje"), StopkaFaktury=company)
    if registers:
        add(SubElement(footer, "Rejestry"), **{register: one_line(number) for register, number in registers.items()})
