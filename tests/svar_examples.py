"""A simulated economy with known shocks, shared by the tests of SVAR."""

import numpy as np
import pandas as pd

from cfica._var.dynamics import propagate

LAGS = np.array(
    [
        [[0.5, 0.1, 0.0], [0.1, 0.4, -0.2], [0.2, 0.1, 0.5]],
        [[0.2, 0.0, -0.1], [0.0, 0.25, 0.0], [0.0, 0.0, -0.3]],
    ]
)
IMPACT = np.array([[1.0, -0.4, -0.3], [0.4, 0.9, -0.3], [0.3, 0.3, 0.8]])
VARIABLES = ["output", "prices", "rate"]


def shocks_of(rows, seed):
    """Exponential, Laplace and uniform shocks of variance one."""
    rng = np.random.default_rng(seed)
    shocks = [rng.exponential(size=rows) - 1, rng.laplace(size=rows) / 2**0.5]
    return np.column_stack([*shocks, rng.uniform(-1, 1, rows) * 3**0.5])


def economy(rows=300, seed=0, impact=IMPACT):
    return driven(shocks_of(rows, seed), impact)


def driven(shocks, impact=IMPACT):
    """Monthly data from 1990, driven by these shocks."""
    y, rows = shocks @ impact.T + 0.5, len(shocks)
    for t in range(2, rows):
        y[t] += LAGS[0] @ y[t - 1] + LAGS[1] @ y[t - 2]
    return pd.DataFrame(y, pd.date_range("1990-01-01", periods=rows, freq="MS"), VARIABLES)


def dummies(dates):
    """A season and a one-off event."""
    return pd.DataFrame({"december": dates.month == 12, "strike": dates == dates[100]}, dates)


LEVELS_LAGS = np.array(
    [
        [[1.3, 0.0, -0.2], [0.05, 1.0, 0.0], [0.1, 0.1, 1.1]],
        [[-0.32, 0.0, 0.1], [-0.05, -0.005, 0.0], [-0.1, -0.1, -0.2]],
    ]
)


def levels(pandemic=False):
    """Forty years of trending monthly levels, to two decimals, with or without spring 2020."""
    rng, dates = np.random.default_rng(0), pd.period_range("1985-01", "2024-12", freq="M")
    shocks = (
        rng.laplace(size=(len(dates) - 2, 3))
        @ np.array([[1, 0, 0], [0.2, 0.5, 0], [0.1, 0.1, 0.3]]).T
    )
    if pandemic:  # A fall and a rebound, which ordinary dynamics do not explain.
        shocks[420:424] += np.outer([-10, -50, 35, 12], [1, 0.1, 0.05])
    y = propagate(LEVELS_LAGS, np.tile([400.0, 480, 5], (2, 1)), shocks + np.array([9, 2.6, 0.4]))
    return pd.DataFrame(y.round(2), dates, ["output", "prices", "rate"])
