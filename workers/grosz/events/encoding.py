"""Output models to JSON through msgspec: the bytes that pydantic would give without its nulls, in half the time."""

from collections.abc import Callable
from typing import Any, ClassVar, get_args

import msgspec
from pydantic import BaseModel, ConfigDict

from grosz.dates import Month

_MOST_KEPT = 4096


class Encodable(BaseModel):
    model_config = ConfigDict(defer_build=True)

    is_shared: ClassVar[bool] = False
    """One instance goes into many events, so its bytes are kept."""


class _Converters(dict[type[Encodable], Callable[[Encodable], object]]):
    def __missing__(self, model: type[Encodable]) -> Callable[[Encodable], object]:
        if not issubclass(model, Encodable):
            raise TypeError(f"an event cannot hold a {model.__name__}")
        self[model] = _remembering(_as_struct(model)) if model.is_shared else _as_struct(model)
        return self[model]


def _as_struct(model: type[Encodable]) -> Callable[[Encodable], object]:
    fields = model.model_fields
    wire_names = {name: field.serialization_alias or name for name, field in fields.items()}
    struct = msgspec.defstruct(
        model.__name__, [(name, Any, None) for name in fields], rename=wire_names, omit_defaults=True, gc=False
    )
    # A month is a dataclass, which msgspec would write as an object.
    months = [name for name, field in fields.items() if Month in (field.annotation, *get_args(field.annotation))]

    def with_months(value: Encodable) -> object:
        given = vars(value)
        return struct(**given | {name: str(given[name]) for name in months if given[name]})

    return with_months if months else lambda value: struct(**value.__dict__)


def _remembering(convert: Callable[[Encodable], object]) -> Callable[[Encodable], object]:
    """By identity, as 9.9 equals 9.90 and is written otherwise. An entry keeps its model alive, and so its id taken."""
    kept: dict[int, tuple[msgspec.Raw, Encodable]] = {}

    def encoded(value: Encodable) -> object:
        if (found := kept.get(id(value))) is None:
            if len(kept) >= _MOST_KEPT:
                kept.clear()
            found = kept[id(value)] = msgspec.Raw(encode(convert(value))), value
        return found[0]

    return encoded


_converters = _Converters()
encode: Callable[[object], bytes] = msgspec.json.Encoder(enc_hook=lambda value: _converters[type(value)](value)).encode
