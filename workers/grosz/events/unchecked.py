"""Builds output models without validation, for the few that the core makes for every invoice.

Each value must already be of its field's own type: a tuple and no list, a `Decimal` and no `int`. Mypy holds callers
to that, and the tests compare what they build with its validated self.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from pydantic import BaseModel

M = TypeVar("M", bound=BaseModel)
P = ParamSpec("P")

_set_values, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in ("__dict__", "__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__")
)


def unchecked(model: Callable[P, M]) -> Callable[P, M]:
    """The model's constructor, less its checks. Pydantic's own `model_construct` is slower than validating."""
    kind = cast("type[M]", model)
    defaults = {name: None if field.is_required() else field.default for name, field in kind.model_fields.items()}
    names = set(defaults)

    def build(*_: P.args, **values: P.kwargs) -> M:
        return _filled(kind, defaults | values, names)

    return build


def changed(model: M, **values: Any) -> M:
    """A quicker `model_copy`."""
    return _filled(type(model), model.__dict__ | values, model.__pydantic_fields_set__)


def _filled(kind: type[M], values: dict[str, Any], given: set[str]) -> M:
    model = object.__new__(kind)
    _set_values(model, values)
    _set_given(model, given)
    _set_extra(model, None)
    _set_private(model, None)
    return model
