"""Files in the layouts of real sources, each with its right answer in expected.json."""

import csv
import io
import json
import re
from pathlib import Path

import pytest

from core import AmbiguousInputError, InputError, data
from tests.portfolio.books import file

FOLDER = Path(__file__).parent / "inputs"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
WORDS = {
    "empty_series": "no values",
    "empty_and_constant_series": "constant",
    "constant_series": "constant",
    "no_dates": "no dates",
    "zero_prices_treated_as_missing": "zero",
    "suspected_100x_unit_change": "factor of about 100",
    "day_month_swapped_by_excel": "swapped",
    "ambiguous_day_month": "day and the month",
    "conflicting_duplicate_dates": "different values",
    "non_positive_price": "negative price",
    "html_not_data": "web page",
    "not_a_time_series": "no time series",
    "no_data_rows": "no rows of data",
}
ANSWERS = {
    "bad_ambiguous_dates.csv": {"date_order": "dmy"},
    "bad_duplicate_dates.csv": {"duplicates": "last"},
    "bad_negative_price.csv": {"negative": "keep"},
}


def check_message(text, expected):
    for words in (WORDS[expected["message"]["cause"]], *expected["message"]["mentions"]):
        assert words in text


@pytest.mark.parametrize("name", EXPECTED)
def test_outcome(name):
    expected, answer = EXPECTED[name], ANSWERS.get(name, {})
    if expected["outcome"] == "refuse" or answer:
        with pytest.raises(InputError) as caught:
            data.read(FOLDER / name)
        check_message(str(caught.value), expected)
        assert isinstance(caught.value, AmbiguousInputError) == bool(answer)
        if not answer:
            return
        assert answer[caught.value.option] in caught.value.choices

    dataset = data.read(FOLDER / name, **answer)
    if "message" in expected and not answer:
        check_message(" ".join(dataset.notes), expected)
    if expected["outcome"] == "load":
        assert not dataset.findings
    assert (dataset.kind, dataset.unit) == (expected["kind"], expected.get("unit"))
    optional = [series["name"] for series in expected.get("optional_series", [])]
    assert [n for n in dataset.names if n not in optional] == [
        s["name"] for s in expected["series"]
    ]
    (reading,) = dataset.readings
    assert reading.facts.get("sheet") == expected.get("sheet", reading.facts.get("sheet"))
    for series in expected["series"]:
        known, column = dataset.values[series["name"]].dropna(), series["column"]
        assert reading.columns[series["name"]] == (
            column if isinstance(column, str) else f"column {column + 1}"
        )
        assert len(known) == series["n"]
        assert list(known.iloc[[0, -1]]) == pytest.approx(
            [series["first_value"], series["last_value"]], rel=1e-9
        )
        dates = list(known.index[[0, -1]].strftime("%F")) if dataset.dated else [None, None]
        assert dates == [series["first_date"], series["last_date"]]
    if "n_common_dates" in expected:
        assert len(dataset.returns()) == expected["n_common_dates"] - 1


def _resaved(text):
    """In other encodings, with another separator, and with its dates spelled otherwise."""
    yield text.encode("utf-16")
    yield text.replace("\n", "\r\n").encode("utf-8-sig")
    if text.count(",") > text.count("\n") and not re.search(r"[;\t]", text):
        for separator in ";\t|":
            rows = csv.reader(io.StringIO(text))
            csv.writer(other := io.StringIO(), delimiter=separator).writerows(rows)
            yield other.getvalue().encode()
    for spelling in (r"\3.\2.\1", r"\1/\2/\3"):
        yield re.sub(r"\b((?:19|20)\d\d)-(\d\d)-(\d\d)\b", spelling, text).encode()


@pytest.mark.parametrize(
    "name",
    [name for name in EXPECTED if re.search(r"(?i)^(?!bad_|list_).*\.(csv|txt)$", name)],
)
def test_a_file_gives_the_same_series_however_it_is_saved(name):
    dataset = data.read(FOLDER / name)
    text = (FOLDER / name).read_bytes().decode(dataset.readings[0].facts["encoding"])
    for content in _resaved(text.lstrip("\ufeff").replace("\r\n", "\n")):
        assert data.read(file(name, content)).fingerprint == dataset.fingerprint


def test_each_answer_gives_its_reading():
    def read(name, **options):
        return data.read(FOLDER / name, **options)

    assert (
        str(read("bad_ambiguous_dates.csv", date_order="mdy").values.index[-1].date())
        == "2023-01-12"
    )
    kept = [
        read("bad_duplicate_dates.csv", duplicates=which).values.loc["2024-02-13"].item()
        for which in ("first", "last")
    ]
    assert kept == [100.38, 107.41]
    assert len(read("bad_negative_price.csv", negative="drop").returns()) == 48
    assert read("bad_negative_price.csv", negative="levels").kind == "levels"
    whole = read("bad_negative_price.csv", negative="keep")
    with pytest.raises(InputError, match="not positive on 2020-04-20"):
        whole.returns()
    assert (
        len(whole.select(end="2020-04-17").returns())
        == len(whole.values[:"2020-04-17"].dropna()) - 1
    )


def test_guesses_can_be_overridden():
    bars = FOLDER / "yahoo_null_rows.csv"
    assert data.read(bars, series=["Open", "7"]).names == ["Open", "Volume"]
    assert data.read(bars, series="close").readings[0].columns == {"yahoo_null_rows": "Close"}
    assert data.read(bars, kind="levels").kind == "levels"
    assert not data.read(bars, date_column="none").dated
    assert data.read(FOLDER / "yfinance_three_tickers.csv", series=["^CCC", "AAA Open"]).names == [
        "^CCC",
        "AAA",
    ]
    assert data.read(FOLDER / "weekly_returns_percent.csv", unit="fraction").unit == "fraction"
    for options, message in (
        ({"series": "Nope"}, "Adj Close"),
        ({"date_column": "Open"}, "does not hold dates"),
        ({"kind": "x"}, "kind must be"),
    ):
        with pytest.raises(InputError, match=message):
            data.read(bars, **options)
    with pytest.raises(InputError, match="Contents and Data 1"):
        data.read(FOLDER / "eia_spot.xls", sheet="Data 2")


def test_files_join_on_local_dates():
    paris, york = FOLDER / "yfinance_history_paris.csv", FOLDER / "yfinance_history_new_york.csv"
    dataset = data.read([paris, york])
    assert dataset.values.shape == (50, 2)
    assert (
        len(
            set(data.read([FOLDER / "fred_dot.csv", FOLDER / "fred_empty.csv", paris, paris]).names)
        )
        == 3
    )
    for other, message in (
        ("r_write_csv_no_dates.csv", "no dates"),
        ("bad_html_page.csv", "bad_html_page.csv: "),
    ):
        with pytest.raises(InputError, match=message):
            data.read([paris, FOLDER / other])
