import pytest

from core import lab
from core._format import number
from tests.pages.visitor import Visitor


def linked(page="simulator", **query):
    return Visitor(page, query)


def test_a_link_sets_every_control_and_follows_them():
    visitor = linked(process="arma", ar1="-0.35", n="300", seed="7")
    expected = lab.Process("arma", {"ar1": -0.35}).simulate(300, 7).values.std().iloc[0]
    assert visitor.figures[0] == number(expected)
    visitor.set("slider", "MA lag 2", 0.5).click("Draw again")
    address = dict(visitor.app.query_params)
    assert {"ma2", "seed", "ar1"} < set(address)
    assert linked(**address).figures == visitor.figures != [number(expected)]
    before = visitor.figures
    assert visitor.go("data").go("simulator").figures == before


@pytest.mark.parametrize(
    "query",
    [
        {"ar1": "nan"},
        {"n": "10000000000"},
        {"seed": "-1"},
        {"seed": "9" * 5000},
        {"process": "<b>*x*"},
        {"view": ""},
        {"[a](b)": "1"},
    ],
)
def test_a_bad_link_falls_back_with_a_notice(query):
    visitor = linked(**query)
    assert "link" in visitor.said("warning")
    assert visitor.figures[0] == number(lab.Process().simulate().values.std().iloc[0])


@pytest.mark.parametrize("name", lab.PROCESSES)
def test_a_simulated_series_is_analysed_beside_its_truth(name):
    visitor = linked(process=name)
    exec(visitor.app.code[-1].value.replace("quantail.core", "core"), {})
    said = visitor.click("Analyse this series").said()
    assert ("without the break" if name == "break" else "those of the true model") in said
    drawn = lab.Process(name).simulate()
    truth = drawn.truths[0]
    table = visitor.table("True")
    assert table["True"].astype(float).tolist() == [
        float(number(value)) for value in truth.params.values()
    ]
    if name != "copula":  # whose page fits each series first
        expected = truth.beside(truth.fit(drawn.values[list(truth.series)]))["estimate"]
        assert table["Estimate"].astype(float).tolist() == pytest.approx(
            expected.tolist(), rel=2e-3
        )


def test_the_truth_goes_with_its_data(visitor, price_file):
    visitor.go("simulator").set("selectbox", "Process", "garch").click("Analyse this series")
    assert "not the true one" in visitor.go("volatility").set("selectbox", "Law", "t").said()
    other = Visitor().upload(("saved.zip", visitor.workspace()))
    assert "simulated from GARCH" in other.go("volatility").said()
    assert "simulat" not in other.upload(("mine.csv", price_file.read_bytes())).go(
        "volatility"
    ).said("caption")


@pytest.mark.parametrize(
    ("page", "query", "words"),
    [
        ("simulator", {"view": "gallery", "margins": "t"}, "under the Clayton one"),
        ("simulator", {"view": "study", "replications": "20"}, "Monte Carlo error"),
        ("simulator", {"view": "study", "study": "tests", "replications": "20"}, "true null"),
        ("simulator", {"view": "quiz", "clue": "copula", "guess": "Frank"}, "with a tau of"),
        ("simulator", {"ar1": "1"}, "Not stationary"),
        *(("simulator", {"view": "demo", "demo": name}, ".") for name in ("2008", "subadditivity")),
        ("replications", {}, "All 36 figures match"),
        ("replications", {"source": "salmi", "table": "3.3"}, "tail of the gains"),
    ],
)
def test_each_view_and_its_script(page, query, words):
    visitor = linked(page, **query)
    assert words in visitor.said()
    assert not visitor.refusals
    exec(visitor.app.code[-1].value.replace("quantail.core", "core"), {})


def test_long_work_and_the_oil_tables_wait():
    assert not linked("replications", replications="5000").figures
    assert "cannot ship them" in linked("replications", source="charpentier").said()
    assert "explodes" in linked(ar1="2").refusals
