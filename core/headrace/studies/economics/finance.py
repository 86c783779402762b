"""Capital as a yearly charge, and what it returns. All is spent at the start, and prices do not rise."""

import math

from headrace.project.economics import Economics

_LEAST_RETURN = -0.95
_HALVINGS = 60


def capital_recovery(rate: float, years: float) -> float:
    """The share of a capital that, paid at the end of each year, repays it with interest: r / (1 - (1 + r)⁻ⁿ).

    >>> round(capital_recovery(rate=0.06, years=40), 5)  # as in any table of annuities
    0.06646
    """
    if abs(rate) < 1e-12:
        return 1 / years
    return rate / -math.expm1(-years * math.log1p(rate))


def recovery_of(economics: Economics) -> float | None:
    """That share at the project's discount rate and life, if it gives them."""
    if economics.discount_rate is None or economics.life_years is None:
        return None
    return capital_recovery(economics.discount_rate, economics.life_years)


def conduit_charge_rate(economics: Economics) -> float:
    """As typed, or else from the discount rate and the life [1/year]."""
    rate = economics.conduit_charge_rate or recovery_of(economics)
    assert rate is not None  # the file is refused without one or the other
    return rate


def plant_charge_rate(economics: Economics) -> float:
    if economics.plant_charge_rate is None:
        return conduit_charge_rate(economics)
    return economics.plant_charge_rate


def rate_of_return(capital: float, yearly_income: float, years: float) -> float | None:
    """The discount rate at which a steady income just repays a capital. None if there is none.

    >>> round(rate_of_return(capital=1000, yearly_income=162.745, years=10), 4)
    0.1
    """
    if capital <= 0 or yearly_income / capital <= capital_recovery(_LEAST_RETURN, years):
        return None
    low, high = _LEAST_RETURN, yearly_income / capital
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if capital_recovery(middle, years) * capital < yearly_income:
            low = middle
        else:
            high = middle
    return low
