"""The output events by type, for those who consume them."""

import json

from grosz.events import debts, invoices, ksef, notices, prices, rejections
from grosz.events.output import Payload, Published

OUTPUTS: dict[str, type[Payload]] = {
    model.type: model
    for module in (prices, invoices, ksef, notices, debts, rejections)
    for model in vars(module).values()
    if isinstance(model, type) and issubclass(model, Payload) and "type" in vars(model)
}


def read_published(raw: bytes | str) -> Published[Payload]:
    """An output event, with `data` of its own class. Raises ValueError for anything else."""
    envelope = json.loads(raw)
    kind = envelope.get("type") if isinstance(envelope, dict) else None
    if not isinstance(kind, str) or kind not in OUTPUTS:
        raise ValueError("not one of Grosz's output events")
    return Published[Payload].model_validate({**envelope, "data": OUTPUTS[kind].model_validate(envelope.get("data"))})
