"""JSON Schema and AsyncAPI, made from the models. `python -m grosz.events.schemas schemas` writes them."""

import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

from pydantic import BaseModel

from grosz.events import topics
from grosz.events.catalogue import OUTPUTS
from grosz.events.envelope import VOIDED
from grosz.events.output import Published
from grosz.events.parse import MODELS

Json = dict[str, Any]

_DRAFT = "http://json-schema.org/draft-07/schema#"  # The newest that AsyncAPI 3 tools must understand.
_CHANNELS = {
    topics.READINGS: "Meter data, keyed by the point.",
    topics.QUOTES: "Facts that all points share, keyed by the TGE contract, the gas area or the offer.",
    topics.CONTRACTS: "A contract's events, keyed by the contract.",
    topics.PRICES: "Each offer's prices. Compacted.",
    topics.INVOICES: "Invoices and corrections, keyed by the point and in order for each.",
    topics.NOTIFICATIONS: "Notices to customers, staff and the insurer, keyed by the contract.",
    topics.REJECTED: "Input that could not become a fact, with its bytes and the reason.",
}


def _schema(kind: str, envelope: type[BaseModel], meaning: str | None, *, is_input: bool) -> Json:
    # Output leaves out what is None, so it too is described as it is read.
    schema = _cleaned(envelope.model_json_schema(ref_template="#/definitions/{model}"))
    schema["properties"]["type"] = {"const": kind}
    if is_input:
        del schema["properties"]["groszsent"]
    definitions = {"definitions": schema.pop("$defs")} if "$defs" in schema else {}
    return {"$schema": _DRAFT, "title": kind, **schema, "description": (meaning or "").strip(), **definitions}


def _cleaned(node: Any) -> Any:
    """Without made-up titles, and without bounds on dates and decimal strings, which JSON Schema cannot state."""
    if isinstance(node, list):
        return [_cleaned(each) for each in node]
    if not isinstance(node, dict):
        return node
    noise = ("title", "ge", "gt", "le", "lt", "decimal_places")
    return {name: _cleaned(value) for name, value in node.items() if name not in noise or isinstance(value, dict)}


def message_schemas() -> dict[str, Json]:
    inputs = {kind: _schema(kind, model, model.__doc__, is_input=True) for kind, model in MODELS.items()}
    envelope = cast(Any, Published)
    return inputs | {kind: _schema(kind, envelope[m], m.__doc__, is_input=False) for kind, m in OUTPUTS.items()}


def asyncapi(schemas: dict[str, Json]) -> Json:
    topics_of: dict[str, tuple[str, ...]] = {kind: (model.topic,) for kind, model in (MODELS | OUTPUTS).items()}
    topics_of[VOIDED] = topics.INPUTS
    messages = {
        kind: {"name": kind, "summary": schema["description"], "payload": {"$ref": f"./messages/{kind}.json"}}
        for kind, schema in schemas.items()
    }
    channels = {
        topic: {
            "address": topic,
            "description": description,
            "messages": {kind: message for kind, message in messages.items() if topic in topics_of[kind]},
        }
        for topic, description in _CHANNELS.items()
    }
    actions = {topic: "receive" if topic in topics.INPUTS else "send" for topic in _CHANNELS}
    description = "CloudEvents 1.0 in JSON, on Kafka. Output is delivered at least once, with the same id and bytes."
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Grosz", "version": version("grosz"), "description": description},
        "defaultContentType": "application/cloudevents+json",
        "channels": channels,
        "operations": {
            f"{action}.{topic}": {"action": action, "channel": {"$ref": f"#/channels/{topic}"}}
            for topic, action in actions.items()
        },
    }


def files() -> dict[str, str]:
    """Each file's text, by its path under `schemas/`."""
    schemas = message_schemas()
    documents = {"asyncapi.json": asyncapi(schemas)} | {f"messages/{kind}.json": each for kind, each in schemas.items()}
    return {path: json.dumps(document, indent=1, ensure_ascii=False) + "\n" for path, document in documents.items()}


def write(folder: Path) -> None:
    (folder / "messages").mkdir(parents=True, exist_ok=True)
    for path, text in files().items():
        (folder / path).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
