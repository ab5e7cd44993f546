"""The statutory rates of interest on late payments."""

from decimal import Decimal

from grosz.tariffs.dated import ConfigTable, Rate, Schedule


class Compensation(ConfigTable):
    """What a late business owes for the cost of recovery, on a debt of this many zł or more."""

    least_debt: Decimal
    eur: int


class InterestRates(ConfigTable):
    civil: Schedule[Rate] = ()
    commercial: Schedule[Rate] = ()
    compensation: tuple[Compensation, ...] = ()

    def compensation_eur(self, debt: Decimal) -> int | None:
        return max((step.eur for step in self.compensation if step.least_debt <= debt), default=None)
