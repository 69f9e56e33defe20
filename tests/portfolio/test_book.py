import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import InputError, data, portfolio, report, risk
from core.cli import main
from core.portfolio import Positions, Terms
from core.risk.internal import catalog
from tests.portfolio.books import BOOK, DAYS, example, file, frames, walks

PLAIN = risk.Historical()


def book_positions():
    return portfolio.read_positions(file("book.csv", BOOK))


def prices_of(frame, **about):
    return data.Dataset(frame, "prices", **about)


def by_hand():
    """Each line's gain in euros on each past day, and the value of the book."""
    prices, yields, rates = (frame.to_numpy() for frame in frames())
    dollar, pound = 1 / rates[:, 0], rates[:, 1] / rates[:, 0]

    def moves(x):
        return x[1:] / x[:-1] - 1

    alpha, beta, newco = 100 * prices[:, 0] * dollar, 20 * prices[:, 1] * pound, 500 * prices[:, 2]
    gains = [
        *(worth[-1] * moves(worth) for worth in (alpha, beta, newco)),
        -50 * prices[-1, 4] * moves(prices[:, 4]),
        -400_000 * 7 * np.diff(yields[:, 0]) / 100,
        150_000 * dollar[-1] * moves(dollar),
    ]
    return np.array(gains), alpha[-1] + beta[-1] + newco[-1] + 400_000 + 150_000 * dollar[-1]


def test_the_example_book_from_the_command_is_the_sum_by_hand(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, frame in zip(("prices", "yields", "fx"), frames(), strict=True):
        frame.to_csv(f"{name}.csv")
    (tmp_path / "book.csv").write_text(BOOK)
    book = "prices.csv yields.csv --positions book.csv --currency EUR --rates fx.csv"
    assert main(f"report {book} --method historical --json --save-workspace w.zip".split()) == 0
    result, (gains, value) = json.loads(capsys.readouterr().out), by_hand()
    assert result["var_amount"] == pytest.approx(-np.quantile(gains.sum(axis=0), 0.01), rel=1e-9)
    assert result["value"] == pytest.approx(value, rel=1e-9)
    assert (result["rates"], result["coverage"]) == ({"GBP": "fx.csv", "USD": "fx.csv"}, 1)
    for name, labels in (("group", "Shares Hedges Bonds Cash"), ("currency", "USD GBP EUR")):
        parts = result[f"by_{name}"]
        assert list(parts) == labels.split()
        assert sum(part["var"] for part in parts.values()) == pytest.approx(result["var"])
    assert not [text for text in result["warnings"] if "add up" in text or "peg" in text]

    assert main(["report", "w.zip", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["var_amount"] == result["var_amount"]
    assert main(f"backtest {book} --method historical --json".split()) == 0
    (run,) = json.loads(capsys.readouterr().out)["methods"]
    assert run["breaches"] == result["backtest"]["breaches"]


def test_currency_risk_is_what_hedging_every_line_removes():
    positions = book_positions().in_currency("EUR")
    result = report.build(example(), positions, method=PLAIN)
    for name in positions.sizes:
        positions = positions.with_terms(name, hedged=True)
    hedged = report.build(example(), positions, method=PLAIN)
    assert result.currency_risk == pytest.approx(result.estimate.var - hedged.estimate.var)
    assert hedged.currency_risk is None
    local = frames()[0]["Alpha"].pct_change().dropna()
    np.testing.assert_allclose(hedged.holdings.returns["Alpha"], local, atol=1e-14)


def test_another_base_currency_and_back_changes_nothing():
    euros = Positions({"Alpha": 5e4, "Beta": 2e4, "Cash": 1e4}, "amounts", currency="EUR")
    euros = euros.with_terms("Beta", currency="GBp")
    books = [p.on(example()) for p in (euros, euros.in_currency("USD"))]
    assert books[1].value == pytest.approx(books[0].value * frames()[2]["EURUSD"].iloc[-1])
    assert books[1].returns["Cash"].std() > 0 == books[0].returns["Cash"].std()
    back = euros.in_currency("USD").in_currency("EUR").on(example())
    assert (back.weights, back.value) == (books[0].weights, books[0].value)
    pd.testing.assert_frame_equal(back.returns, books[0].returns, check_exact=True)


@pytest.mark.parametrize("name", ["eustockmarkets", "dem2gbp"])
def test_one_currency_and_full_histories_give_the_data_s_own_returns(name):
    dataset = data.sample(name)
    book = Positions(dict.fromkeys(dataset.names, 0.25), currency="EUR").on(dataset)
    pd.testing.assert_frame_equal(book.returns, dataset.returns(), check_exact=True)
    assert book.past_returns is book.returns
    assert (book.notes, book.warnings) == ((), ())


@pytest.mark.parametrize(("code", "pounds"), [("GBp", 25), ("gbx", 25), ("gbp", 2500), ("£", 2500)])
def test_pence(code, pounds):
    prices = walks({"London": 1})
    dataset = prices_of(2500 * prices / prices.iloc[-1])
    terms = {"London": Terms(currency=code)}
    book = Positions({"London": 1000}, "quantities", terms=terms).on(dataset)
    assert (book.value, book.currency) == (pytest.approx(1000 * pounds), "GBP")
    assert Positions({"London": 1000}, "amounts", terms=terms).on(dataset).value == 1000


def test_the_ecb_s_rates_serve_offline_and_are_kept_in_a_workspace():
    days = pd.bdate_range(end="2023-12-29", periods=300)
    dataset = prices_of(walks({"A": 100}, days=days), currencies={"A": "USD"})
    positions = Positions({"A": 10}, "quantities", currency="EUR")
    book = positions.on(dataset)
    assert book.value == pytest.approx(10 * dataset.values["A"].iloc[-1] / 1.105)  # as published
    assert "USD at the rates of the European Central Bank" in book.notes[0]
    content = report.Workspace(dataset, report.Request(positions)).to_bytes()
    saved = report.open_workspace(io.BytesIO(content)).dataset
    assert [table.names for table in saved.rates] == [["EURUSD"]]
    pd.testing.assert_frame_equal(positions.on(saved).returns, book.returns, check_freq=False)


def test_a_missing_rate_says_what_to_upload_and_one_pair_crosses_with_the_ecb_s():
    dataset = prices_of(walks({"IAM": 100}), currencies={"IAM": "MAD"})
    positions = Positions({"IAM": 1}, currency="EUR")
    with pytest.raises(InputError, match=r"from MAD to EUR\. Upload .* such as EURMAD"):
        positions.on(dataset)
    rates = prices_of(walks({"usd/mad": 10}, 0.002), name="bank.csv")
    sources = positions.on(dataset.with_rates(rates)).rate_sources
    assert sources == {"MAD": "bank.csv and the European Central Bank"}
    with pytest.raises(InputError, match="named as pairs"):
        dataset.with_rates(dataset)


def test_rates_that_end_early_are_a_warning_and_leave_no_flat_stretch():
    prices, _, rates = frames()
    dataset = prices_of(prices).with_rates(prices_of(rates.iloc[:-60]))
    positions = Positions({"Cash": 1}, currency="EUR", terms={"Cash": Terms(currency="USD")})
    book = positions.on(dataset)
    assert f"rates of USD end on {DAYS[-61]:%F}, before the prices" in book.warnings[0]
    assert 0.6 < book.returns["Cash"].iloc[-60:].std() / book.returns["Cash"].std() < 1.4


def test_a_download_has_currencies_traded_closes_and_yahoo_s_rates(yahoo):
    dataset = data.download("AAA CCC.PA", "2022-01-03", "2024-06-28")
    assert dataset.series["currency"].tolist() == ["USD", "EUR"]
    positions = Positions({"AAA": 10, "CCC": 1}, "quantities", currency="EUR")
    book, last = positions.on(dataset), dataset.values.iloc[-1]
    assert book.rate_sources == {"USD": "Yahoo Finance"}
    assert book.prices == pytest.approx((1.25 * last).to_dict())
    yahoo.trouble["USDCHF=X"] = 429
    sources = positions.in_currency("CHF").on(dataset).rate_sources
    assert "European Central Bank" in sources["USD"]


def test_quantities_of_unknown_currencies_say_that_one_is_assumed():
    dataset = prices_of(walks({"A": 100, "B": 50}))
    assert "one is assumed" in Positions({"A": 1, "B": 1}, "quantities").on(dataset).warnings[0]
    assert not Positions({"A": 1}, "quantities").on(dataset).warnings


def test_quantities_are_valued_at_the_traded_close():
    adjusted = walks({"Adj Close": 100})
    table = adjusted.assign(Close=1.1 * adjusted["Adj Close"])
    dataset = data.read(file("A.csv", table))
    book = Positions({"A": 10}, "quantities").on(dataset.select(end=DAYS[400]))
    assert book.value == pytest.approx(10 * table["Close"].iloc[400])


@pytest.mark.parametrize(
    ("name", "scale", "warning"),
    [
        ("DE10", 1, "is read in percent"),
        ("DE10 (%)", 0.01, "is read as fractions"),
        ("DE10 (bp)", 100, None),
    ],
)
def test_a_yield_in_percent_basis_points_or_fractions(name, scale, warning):
    yields = frames()[1].set_axis([name], axis=1)
    positions = Positions({name: 1e6}, "amounts", terms={name: Terms(duration=7)})
    book = positions.on(data.read(scale * yields))
    np.testing.assert_allclose(book.returns[name], -0.07 * yields[name].diff()[1:], atol=1e-12)
    assert warning in book.warnings[0] if warning else not book.warnings


def test_a_duration_beside_a_price_is_pointed_out():
    positions = Positions({"Fund": 1e6}, "amounts", terms={"Fund": Terms(duration=7)})
    book = positions.on(prices_of(walks({"Fund": 100}, 0.003)))
    assert "The duration of Fund is not used" in book.warnings[0]


@pytest.mark.parametrize("header", ["P&L", "Cumulative PnL", "Crack spread"])
def test_a_p_and_l_or_a_spread_has_a_var_in_money(header):
    gains = np.random.default_rng(3).normal(0, 5000, len(DAYS))
    written = gains if header == "P&L" else gains.cumsum()
    gains = gains if header == "P&L" else gains[1:]
    dataset = data.read(file("desk.csv", pd.DataFrame({header: written}, DAYS)))
    result = report.build(dataset, method=PLAIN)
    assert result.estimate.var_amount == pytest.approx(-np.quantile(gains, 0.01))
    assert result.headline.count("%") == 1  # the chance
    assert not [notice for notice in result._notices if notice.is_grave]
    assert not result._document().left_out
    ten_days = report.build(dataset, method=risk.MonteCarlo(), horizon=10).estimate.var_amount
    assert ten_days == pytest.approx(2.326 * 10**0.5 * gains.std() - 10 * gains.mean(), rel=0.02)


def test_a_negative_price_is_measured_by_its_changes():
    prices = walks({"Oil": 40})
    prices.iloc[300] = -37.0
    positions = Positions({"Oil": 2}, "quantities", terms={"Oil": Terms(multiplier=1000)})
    result = report.build(prices_of(prices), positions, method=PLAIN)
    gains = 2000 * prices["Oil"].diff().dropna()
    assert result.estimate.var_amount == pytest.approx(-gains.quantile(0.01))
    assert not [text for text in result.warnings if "not positive" in text]


@pytest.mark.parametrize("name", ["normal", "filtered", "joint-filtered", "dcc", "copula"])
@pytest.mark.parametrize("shares", [["A"], ["A", "B"]])
def test_cash_adds_only_its_interest(name, shares):
    method, weights = catalog()[name], dict.fromkeys(shares, 0.3)
    returns = walks({"A": 1, "B": 1}).pct_change().dropna().assign(cash=0.0001)
    estimate = risk.estimate(returns, method, weights=weights | {"cash": 0.4})
    without = risk.estimate(returns, method, weights=weights)
    noise = 3 * estimate.simulation_error  # a copula's draws depend on the number of positions
    assert estimate.var == pytest.approx(without.var - 0.00004, rel=1e-4, abs=noise)
    cash = portfolio.contributions(estimate).table.loc["cash"]
    assert cash["var_alone"] == pytest.approx(-0.00004)
    assert cash["var_incremental"] == pytest.approx(-0.00004, rel=0.05)
    run = risk.backtest(returns, method, window=690, weights=weights | {"cash": 0.4})
    assert (run.failures, run.fallbacks) == (0, 0)


@pytest.mark.parametrize(
    ("line", "aliases", "series"),
    [
        ("dax", (), "DAX"),
        ("Société Générale SA", (), "SOCIETE GENERALE"),
        ("MC", (), "MC.PA"),
        ("AAPL US Equity", (), "AAPL"),
        ("BRK.B", (), "BRK-B"),
        ("US0378331005", ("AAPL",), "AAPL"),
        ("Alpha", (), "Alpha (USD)"),
        ("SHEL.AS", (), None),
        ("BRK", (), None),
        ("AAPL 240621C00190000", (), None),
        ("First Cash Holdings", (), None),
    ],
)
def test_only_the_obvious_is_matched(line, aliases, series):
    names = ["DAX", "SOCIETE GENERALE", "MC.PA", "AAPL", "BRK-B", "Alpha (USD)", "SHEL.L"]
    dataset = prices_of(walks(dict.fromkeys(names, 100)))
    positions = Positions({line: 1}, terms={line: Terms(aliases=aliases)})
    if series:
        assert list(positions.on(dataset).weights) == [series]
    else:
        with pytest.raises(InputError, match="or leave it out"):
            positions.on(dataset)


def test_a_line_with_no_series_is_left_out_or_given_a_proxy_and_the_report_says_so():
    dataset = prices_of(walks({"A": 100, "Index": 100}))
    positions = Positions({"A": 900, "Put": -100}, "amounts")
    result = report.build(dataset, positions.with_terms("Put", left_out=True), method=PLAIN)
    assert (result.holdings.coverage, result.holdings.value) == (0.9, 900)
    assert "cover 90.0% of the book. They leave out Put" in result.to_dict()["grave_warnings"][0]
    book = positions.with_terms("Put", proxy="Index").on(dataset)
    assert book.weights == {"A": 1.125, "Put": -0.125}
    assert "Put (10.0% of the book) has no series" in book.warnings[0]
    with pytest.raises(InputError, match="Give its amount"):
        replace(positions, kind="quantities").with_terms("Put", proxy="Index").on(dataset)


def test_the_sample_book_has_every_section_and_survives_a_workspace_and_pickle():
    dataset, positions = data.sample("book"), portfolio.sample_positions()
    content = report.Workspace(dataset, report.Request(positions, PLAIN, window=500)).to_bytes()
    saved = report.open_workspace(io.BytesIO(content))
    assert saved.request.positions == positions
    assert saved.dataset.series.equals(dataset.series)
    result = saved.report()
    document = result._document(["contributions", "stress", "allocation", "data"])
    titles = {getattr(block, "title", "") for part in document.parts for block in part.blocks}
    assert not document.left_out
    assert titles >= {"Contributions by group", "Stress losses by currency", "Filled holdings"}
    assert pickle.loads(pickle.dumps(result)).headline == result.headline


def in_euros(positions, rates=None, **options):
    dataset = example() if rates is None else example().with_rates(data.read(rates, kind="prices"))
    held = portfolio.read_positions(file("book.csv", positions))
    return report.build(dataset, held, currency="EUR", method=risk.Historical(), **options)


@pytest.mark.parametrize("name", ["USD cash", "Cash USD", "usd deposit", "$ cash"])
def test_cash_is_in_the_currency_that_its_name_gives(name):
    book = in_euros(f"Series,Amount,Currency\n{name},1000,\nAlpha,500,EUR").holdings
    assert book.table["amount"][name] == pytest.approx(1000 / frames()[2]["EURUSD"].iloc[-1])


@pytest.mark.parametrize("name", ["Cash", "Beta"])
def test_a_line_with_no_currency_is_in_the_base_and_not_in_its_neighbour_s(name):
    result = in_euros(f"Series,Amount,Currency\nAlpha,1000,USD\n{name},100000,")
    assert result.holdings.table["amount"][name] == 100_000
    assert f"No currency is known for {name}" in " ".join(result.warnings)


def test_a_statement_s_price_shows_a_series_in_pence_or_another_series():
    last = frames()[0]["Beta"].iloc[-1]
    header = "Series,Quantity,Price,Currency\nAlpha,1,,USD\n"
    pence = in_euros(f"{header}Beta,2000,,GBp").holdings.value
    for line in (f"{last / 100:.2f},GBP", f"{last / 100:.2f},GBp", f"{last:.2f},GBp"):
        result = in_euros(f"{header}Beta,2000,{line}")
        assert result.holdings.value == pytest.approx(pence)
        assert "has been split" not in " ".join(result.warnings)
    assert "has been split" in " ".join(in_euros(f"{header}Beta,2000,{last / 4},GBP").warnings)


@pytest.mark.parametrize(("row", "factor"), [(-1, 100), (-40, 10)])
def test_a_bad_exchange_rate_is_named(row, factor):
    rates = frames()[2]
    rates.iloc[row, 0] *= factor
    grave = in_euros(BOOK, rates).to_dict()["grave_warnings"]
    assert any(text.startswith("The exchange rate EURUSD") for text in grave)


def test_filled_in_rates_are_no_peg():
    result = in_euros("Series,Amount,Currency\nCash,1000,USD", frames()[2][-60:])
    assert "peg" not in " ".join(result.warnings)


def test_a_shock_to_a_bond_moves_its_yield():
    name = "10Y yield (%)"
    text = in_euros(BOOK).to_html(
        [report.sections.Stress(shocks={name: 0.01}, series=name, move=0.001)]
    )
    assert "unchanged, the portfolio loses 28,000 EUR" in text
    assert f"{name} rises 10 basis points" in text
