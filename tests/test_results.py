"""Every kind of result shows itself in a notebook, survives pickle, and can come from polars."""

import ast
import dataclasses
import inspect
import json
import pickle
from functools import cache
from importlib import import_module

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from core import (
    arima,
    copula,
    data,
    diagnostics,
    garch,
    lab,
    laws,
    multivariate,
    portfolio,
    report,
    risk,
    tvarma,
)
from core._display import Displayed
from tests.browser import ROOT
from tests.test_api import PACKAGES

NAME = "<img src=x>"


@cache
def results():
    prices = data.sample("eustockmarkets").values.iloc[:400, :2].set_axis([NAME, "B"], axis=1)
    dataset = data.Dataset(prices, "prices", name=NAME)
    pair, weights = dataset.returns(), {NAME: 0.6, "B": 0.4}
    x, u = pair[NAME], copula.pseudo_observations(pair)
    airline = data.sample("airline").values["Passengers"].rename(NAME)
    fit, dcc = garch.Garch().fit(x), multivariate.Dcc().fit(pair)
    estimate = risk.estimate(pair, weights=weights)
    run, linked = risk.backtest(x, window=300), copula.Linked(garch.Garch(), "frank").fit(pair)
    markets = data.sample().select("NASDAQ", "2017")
    return [
        dataset,
        arima.select(airline, max_p=1, max_q=1),
        arima.Arima((1, 1, 0)).fit(airline),
        arima.Arima((1, 1, 0)).evaluate(airline, 2, origins=10),
        arima.suggest_box_cox(airline),
        arima.corner(x),
        arima.decompose(airline, 12),
        fit,
        fit.filter([0.01, -0.02]),
        fit.simulate(2, 5),
        garch.select(x, variances="garch", laws=["normal", "t"]),
        garch.Garch().fit(x, x=pair["B"].rename(NAME)),
        garch.Figarch().fit(x),
        diagnostics.check(fit),
        diagnostics.arch_lm(x),
        diagnostics.heavy_tails(x),
        diagnostics.stationarity(x),
        laws.fit_stable(x),
        tvarma.TvArma().fit(x),
        tvarma.select(x, [(1, 0)], "normal"),
        copula.fit(u, "student"),
        copula.select(u, ["frank", "gaussian"]),
        linked,
        linked.conditional("B", NAME),
        linked.one_step(),
        multivariate.Ccc(law="skew-t").fit(pair),
        multivariate.DccCopula("skew-student").fit(u),
        dcc,
        dcc.forecast(2),
        dcc.filter(pair.iloc[:3].to_numpy()),
        multivariate.select(pair, [multivariate.Ccc(), multivariate.Ewma()]),
        multivariate.Var().fit(pair),
        multivariate.DccCopula().fit(u),
        multivariate.stability(dcc.std_residuals, replications=99),
        estimate,
        estimate.interval(replications=20),
        run,
        run.traffic_light,
        risk.extremes(x),
        risk.leaderboard(x, {NAME: risk.Historical(), "B": risk.Normal()}, 0.95),
        portfolio.contributions(estimate),
        portfolio.Positions(weights).on(dataset),
        portfolio.worst_windows(pair, weights)[0],
        portfolio.allocate(pair, "min-es"),
        portfolio.walk_forward(pair, ["equal"], window=300),
        report.build(dataset, weights),
        report.Workspace(dataset),
        report.Workspace(markets.select(end="2018-12-20")).update(markets).report().change,
        lab.Process("ar").simulate(100),
        lab.study_estimator(lab.Process("ar"), 100, 20),
        lab.demonstrate("spurious"),
        lab.gallery(),
        lab.question(),
        lab.replicate("salmi", "3.1"),
    ]


def test_every_class_of_result_is_tried():
    exported = {
        kind
        for package in (import_module(f"core{name}") for name in PACKAGES)
        for kind in map(vars(package).get, package.__all__)
        if inspect.isclass(kind) and dataclasses.is_dataclass(kind)
    }
    without_equality = {kind for kind in exported if kind.__eq__ is object.__eq__}
    assert [kind for kind in without_equality if not issubclass(kind, Displayed)] == []
    untried = [k for k in without_equality if not any(isinstance(one, k) for one in results())]
    assert untried == []


def test_each_shows_itself_with_names_escaped_and_survives_pickle():
    for result in results():
        html = result._repr_html_()
        assert "<img" not in html, type(result)
        assert "<table" in html or 'class="figures"' in html, type(result)
        assert pickle.loads(pickle.dumps(result))._repr_html_() == html, type(result)


def test_a_garch_fit_shows_its_estimates(sp500):
    fit = garch.Garch().fit(sp500.to_numpy())
    assert f"{fit.params['beta1']:.4f}" in fit._repr_html_()


def test_a_report_that_was_written_can_be_pickled():
    result = report.build(data.sample("eustockmarkets").select(end=400))
    html = result.to_html()
    assert pickle.loads(pickle.dumps(result)).to_html() == html


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.table, lambda x: pl.from_pandas(x).lazy()])
def test_other_frames_keep_their_names_and_dates(convert):
    x = np.random.default_rng(1).normal(0, 0.01, (400, 2))
    frame = pd.DataFrame(x, pd.bdate_range("2020", periods=400, name="Date"), ["A", "B"])
    other, weights = convert(frame.reset_index()), {"A": 0.7, "B": 0.3}
    ours, theirs = (risk.estimate(table, weights=weights) for table in (frame, other))
    assert (theirs.var, theirs.date) == (ours.var, ours.date)
    assert list(multivariate.Ccc().fit(other).margins) == data.read(other).names == ["A", "B"]
    assert garch.Garch().fit(pl.Series("A", x[:, 0])).data.name == "A"


def test_the_example_notebook_runs_and_every_cell_shows_something():
    names, shown = {}, []
    for cell in json.loads((ROOT / "docs" / "example.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            *steps, last = ast.parse("".join(cell["source"]).replace("quantail.", "")).body
            exec(compile(ast.Module(steps, []), "cell", "exec"), names)
            shown.append(eval(ast.unparse(last), names)._repr_html_())
    assert "held up" in " ".join(shown)
    assert all(shown)
