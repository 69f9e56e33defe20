"""Results come back from pickle with the same figures."""

import pickle

import pandas as pd
import pytest

from core import data, portfolio, risk

WEIGHTS = {"DAX": 0.7, "SMI": 0.3}
RESULTS = {
    "contributions": lambda r: portfolio.contributions(risk.estimate(r, weights=WEIGHTS)),
    "worst window": lambda r: portfolio.worst_windows(r, WEIGHTS, 5)[0],
    "follow": lambda r: portfolio.follow(r, WEIGHTS, "DAX"),
    "walk forward": lambda r: portfolio.walk_forward(r, ["min-variance"], window=300, every=50),
    "holdings": lambda r: portfolio.Positions(WEIGHTS, "quantities").on(
        data.sample("eustockmarkets")
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_keeps_its_table(name, europe):
    result = RESULTS[name](europe[-400:])
    table = result.table
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).table, table)


def test_an_allocation_keeps_its_mandate_and_holdings(europe):
    mandate = portfolio.Mandate(0.02, quantile="garch", bounds={"DAX": (0.1, 0.5)})
    allocation = portfolio.allocate(europe[-400:], "salmi", mandate)
    copy = pickle.loads(pickle.dumps(allocation))
    assert (copy.mandate, copy.final_var) == (mandate, allocation.final_var)
    pd.testing.assert_series_equal(copy.holdings, allocation.holdings)
