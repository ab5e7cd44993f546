"""What a pricing model asks of an offer and allows a contract. Code asks for a trait, never for a model's name."""

import tomllib
from importlib.resources import files
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator


class ModelTraits(NamedTuple):
    commodity: Literal["electricity", "gas"] = "electricity"
    required: tuple[str, ...] = ()
    """The components that an offer's price list must have."""
    optional: tuple[str, ...] = ()
    """Those that it may have. One that ends in a dot stands for a family."""
    price_places: int = 4
    customers: Literal["any", "households", "businesses"] = "any"
    has_formula: bool = False
    follows_spot: bool = False
    """It weighs a spot index by the use in each interval, so it needs an interval meter."""
    has_gas_groups: bool = False
    has_standard_list: bool = False
    takes_own_prices: bool = False
    """Each contract carries its prices and trade fee."""
    bills_on_demand: bool = False
    excludes_prepaid: bool = False
    changes_bind_signed_contracts: bool = True

    def allows(self, component: str) -> bool:
        return any(component.startswith(name) if name.endswith(".") else component == name for name in self.optional)


_DECLARED = tomllib.loads(files(__package__).joinpath("models.toml").read_text("utf-8"))
MODELS = {name: ModelTraits(**traits) for name, traits in _DECLARED.items()}


def _known(name: str) -> str:
    if name not in MODELS:
        raise ValueError(f"should be one of {', '.join(MODELS)}")
    return name


ModelName = Annotated[str, AfterValidator(_known)]
