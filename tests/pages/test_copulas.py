"""The Copulas page."""

import numpy as np
import pandas as pd
import pytest

from core import copula, data, report
from core.present.blocks import Box, Metrics
from core.report import sections


@pytest.fixture(autouse=True)
def few_replications(monkeypatch):
    monkeypatch.setattr("core.present.copulas.REPLICATIONS", 24)


def upload(visitor, frame):
    dated = frame.set_axis(pd.bdate_range("2020", periods=len(frame), name="Date"))
    return visitor.upload(("pair.csv", dated.to_csv().encode())).go("copulas")


def prices(shocks, names=("A *b*", "<i>C")):
    return pd.DataFrame(100 * np.exp(0.01 * shocks.cumsum(axis=0)), columns=list(names))


def test_the_page_shows_the_library_figures(visitor):
    visitor.go("copulas").set("selectbox", "Second series", "WTI oil")
    fit = copula.Linked().fit(data.sample().select(["S&P 500", "WTI oil"]).returns())
    assert visitor.figures[:2] == [fit.copula.label, f"{fit.copula.tau:.2f}"]
    visitor.view("Forecast").set("selectbox", "Given", "WTI oil").set(
        "slider", "Its next move", -5.0
    )
    row = fit.conditional("S&P 500", "WTI oil").forecast([-0.05]).iloc[0]
    assert f"S&P 500 is expected to move by {row['mean']:.2%}" in visitor.said()
    visitor.set("selectbox", "Copula", "Frank")
    assert visitor.figures[::2] == [
        "Frank",
        f"{100 * fit.with_copula('frank').copula.cdf([0.01, 0.01]):.0%}",
    ]


def test_the_test_changes_the_verdict(visitor):
    from scipy.special import ndtri

    upload(visitor, prices(ndtri(copula.Clayton(3).sample(150))))
    assert "lower tail" in visitor.said()
    assert "A *b* and <i>C" in visitor.click("Test the goodness").said("success")
    assert "p-value" in visitor.view("Ranking").table("Copula").columns


@pytest.mark.slow
def test_the_report_rejects_every_family_when_the_page_does(visitor):
    x, noise = np.random.default_rng(0).normal(size=(2, 200))
    frame = prices(np.c_[x, np.abs(x) + 0.2 * noise], ("A", "B"))
    upload(visitor, frame).set("selectbox", "Rank by", "aic").click("Test the goodness")
    result = report.build(data.read(frame))
    section = sections.Copulas(("A", "B"), criterion="aic")
    verdict, cards, *_ = section._blocks(result, lambda done, total: None)
    assert isinstance(verdict, Box)
    assert "Every family is rejected" in verdict.text
    assert "by AIC" in verdict.text
    assert verdict.text in visitor.said("warning")
    assert isinstance(cards, Metrics)
    assert [card.value for card in cards.items] == visitor.figures
    assert "Every family is rejected" in result.to_html([section])
    assert result.to_pdf([section]).startswith(b"%PDF")


@pytest.mark.parametrize("kind", ["identical", "opposite", "ties", "levels"])
def test_awkward_pairs(kind, visitor):
    x, y = np.random.default_rng(0).normal(size=(2, 200))
    shocks = {"identical": (x, x), "opposite": (x, -x), "ties": (np.round(x), np.round(x + y))}.get(
        kind, (x, x + y)
    )
    frame = prices(np.transpose(shocks))
    upload(visitor, frame * 100 - 10_020 if kind == "levels" else frame)
    assert ("same or opposite ranks" in visitor.said()) == (kind in ("identical", "opposite"))
    for name in ("Ranking", "Fit", "Forecast"):
        assert not visitor.view(name).refusals
        assert "nan" not in visitor.said().split()


def test_the_headline_sets_the_fitted_tails_beside_the_observed_ones(visitor):
    from scipy.special import ndtri

    upload(visitor, prices(ndtri(copula.Bb7(1.3, 2.5).sample(2500)), ("A", "B")))
    assert visitor.figures[0] == "BB7"
    assert "which agrees within sampling error" in visitor.said()
    assert "not constant" not in visitor.said()
    warning = visitor.set("selectbox", "Copula", "Gumbel").said("warning")
    assert "They disagree: it understates the dependence in the worst moves and it overs" in warning
    visitor.set("toggle", "Add families with unequal", False).view("Ranking")
    assert "BB7" not in list(visitor.table("Copula")["Copula"])


def test_the_headline_mentions_a_break(visitor):
    x, noise = np.random.default_rng(0).normal(size=(2, 600))
    upload(visitor, prices(np.c_[x, np.repeat([0, 2], 300) * x + noise]))
    assert "The dependence is not constant" in visitor.said()
    assert visitor.go("dynamic_dependence").figures[2] in visitor.go("copulas").said()


@pytest.mark.parametrize(
    ("choice", "column", "options"),
    [
        ("sn", "Distance S_n", {"statistic": "sn"}),
        ("simulated-wt", "Distance W_T", {"simulated": 2500}),
    ],
)
def test_the_other_statistics_and_the_one_step_fit(visitor, choice, column, options):
    from scipy.special import ndtri

    frame = prices(ndtri(copula.Clayton(3).sample(150)), ("A", "B"))
    upload(visitor, frame).set("selectbox", "Test by", choice).click("Test the goodness")
    linked = copula.Linked(family="clayton").fit(data.read(frame).returns())
    test = copula.goodness_of_fit(linked.u, "clayton", replications=20, **options)
    shown = visitor.view("Ranking").table(column).set_index("Copula")[column]
    assert float(shown["Clayton"]) == pytest.approx(test.statistic, rel=0.01)
    visitor.set("selectbox", "Copula", "Clayton").click("Estimate everything")
    assert f"to {linked.one_step().loglik:,.1f}" in visitor.said()
