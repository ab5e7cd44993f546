"""From a contract's cells to the parts that a signing and an amendment share: terms, customer and points."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from grosz.imports.drafts import Draft, Outcome, Place, Problem
from grosz.imports.formats.contracts import columns, takeover
from grosz.imports.formats.contracts.columns import TermColumn
from grosz.imports.message import BadRowError
from grosz.imports.tables.table import TableRow

Values = dict[str, object]
Columns = Mapping[str, TermColumn]


@dataclass(slots=True)
class ContractRows:
    """The rows that make one event. After the first, the contract's own cells may be left empty."""

    contract: str
    values: Values = field(default_factory=dict)
    good_rows: list[Place] = field(default_factory=list)
    bad_line: int | None = None

    def add(self, row: TableRow, take: Callable[[TableRow], None]) -> None:
        try:
            take(row)
        except BadRowError:
            self.spoil(row.place.line)
            raise
        self.good_rows.append(row.place)

    def spoil(self, line: int) -> None:
        self.bad_line = self.bad_line or line

    def agree(self, row: TableRow, values: Values) -> None:
        for name, value in values.items():
            if self.values.setdefault(name, value) != value:
                raise row.error(name, "the contract's earlier row says otherwise. Make them agree")

    def outcomes(self, name: str, draft: Callable[[Place], Draft | Problem]) -> Iterator[Outcome]:
        if self.bad_line is None:
            yield draft(Place(self.good_rows[0].line, "\n".join(row.text for row in self.good_rows)))
        else:
            cause = f"{name} was not sent, as its row {self.bad_line} is bad. Mend that row"
            yield from (Problem(place, cause) for place in self.good_rows)


def cells_of(row: TableRow, own: Columns, *, needed: Iterable[str] = ()) -> Values:
    return {name: spec.read(row, name) for name, spec in own.items() if name in needed or row.cell(name)}


def part(values: Values, names: Iterable[str], *, prefix: str = "") -> Values:
    return {name.removeprefix(prefix): values[name] for name in names if name in values}


def terms(values: Values) -> Values:
    """All but the points and the takeover."""
    customer = {
        name.removeprefix("foreign_"): v for name, v in part(values, columns.CUSTOMER, prefix="customer_").items()
    }
    if unit := part(values, columns.UNIT, prefix="unit_"):
        customer["unit"] = None if unit == {"kind": None} else unit
    nested = {"prices": part(values, columns.PRICES, prefix="price_"), "customer": customer}
    return part(values, columns.TERMS) | {name: inner for name, inner in nested.items() if inner}


def whole_point(row: TableRow, *, offer: object) -> Values:
    is_gas = offer == "gas-business" if columns.known_offer.knows(str(offer)) else bool(row.cell("area"))
    needed = columns.NEEDED_FOR_GAS if is_gas else columns.NEEDED_FOR_ELECTRICITY
    point = nested_point(row, cells_of(row, point_columns(row, is_gas=is_gas), needed=needed))
    if point.get("prosumer", True) is None:
        del point["prosumer"]
    return point | takeover.brought_by_point(row, point)


def point_columns(row: TableRow, *, is_gas: bool) -> Columns:
    gas = columns.GAS | columns.GAS_NETWORK if row.cell("distribution_group") else columns.GAS
    own = (gas if is_gas else columns.ELECTRICITY | columns.PROSUMER) | columns.ANY_POINT
    for name in row.filled(name for name in columns.POINT if name not in own):
        kind = "gas" if is_gas else "electricity"
        row.table.remarks.note(f"column {row.table.heading(name)!r} was not used for {kind} points")
    return own


def nested_point(row: TableRow, values: Values) -> Values:
    point = part(values, (name for name in values if name not in columns.PROSUMER), prefix="point_")
    prosumer = part(values, columns.PROSUMER, prefix="prosumer_")
    if prosumer == {"scheme": None}:
        return point | {"prosumer": None}
    if prosumer:
        needed = ["scheme", "kw", *(["valuation"] if prosumer.get("scheme") == "net_billing" else [])]
        for name in (name for name in needed if prosumer.get(name) is None):
            raise row.error(f"prosumer_{name}", "a prosumer needs its scheme, its kW, and on net-billing its valuation")
        point["prosumer"] = prosumer
    return point
