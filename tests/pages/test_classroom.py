from datetime import date

import numpy as np
import pytest
from scipy import stats

from core import arima, lab
from core._format import number
from core.present.exercise import common_bic
from core.report import links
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
@pytest.mark.slow
def test_a_simulated_series_is_analysed_beside_its_truth(name):
    visitor = linked(process=name)
    exec(visitor.app.main.code[-1].value.replace("quantail.core", "core"), {})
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
    assert "simulated" not in other.upload(("mine.csv", price_file.read_bytes())).go(
        "volatility"
    ).said("caption")


@pytest.mark.parametrize(
    ("page", "query", "words"),
    [
        ("simulator", {"view": "gallery", "margins": "t"}, "under the Clayton one"),
        ("simulator", {"view": "study", "replications": "20"}, "Monte Carlo error"),
        ("simulator", {"view": "study", "study": "tests", "replications": "20"}, "true null"),
        ("simulator", {"view": "study", "study": "residuals", "replications": "20"}, "ARMA(1,0)"),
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
    exec(visitor.app.main.code[-1].value.replace("quantail.core", "core"), {})


def test_long_work_and_the_oil_tables_wait():
    assert not linked("replications", replications="5000").figures
    assert "cannot ship the oil data" in linked("replications", source="charpentier").said()
    assert "explodes" in linked(ar1="2").refusals


def test_the_quiz_keeps_a_score_and_its_link_gives_the_same_questions():
    visitor = linked(view="quiz", rounds="3", seed="5")
    answers = [lab.question("correlogram", seed).answer for seed in (5, 6, 7)]
    wrong = next(name for name in lab.question().options if name != answers[1])
    assert "Question 1 of 3. Score: 1 of 1" in visitor.click(answers[0]).said("subheader")
    assert answers[0] not in [button.label for button in visitor.app.button]
    assert "Score: 1 of 2" in visitor.click("Next question").click(wrong).said("subheader")
    assert "Final score: 2 of 3" in visitor.click("Next").click(answers[2]).said("subheader")
    assert visitor.table("Result")["Result"].tolist() == ["Right", "Wrong", "Right"]
    student = linked(**visitor.link)
    assert student.said("subheader") == "Question 1 of 3"
    assert "Right." in student.click(answers[0]).said("success")
    assert visitor.click("New quiz").said("subheader") == "Question 1 of 3"


def test_the_exercise_hides_the_answer_until_it_is_asked_for():
    visitor = linked("box_jenkins", sample="airline")
    answer = "SARIMA(0,1,1)(0,1,1)[12]"
    assert answer in visitor.said()
    visitor.set("toggle", "Choose automatically", False).set("toggle", "Exercise", True)
    for step in visitor.widget("button_group", "View").options:
        assert "SARIMA" not in visitor.view(step).said()
        assert "(0, 1, 1" not in visitor.app.main.code[0].value
    assert "clearly better" in visitor.click("Compare my model").said("error")
    assert visitor.table("Whose")["Model"].tolist() == ["ARIMA(0,0,0)", answer]
    visitor.set("selectbox", "Transformation", "logarithm")
    assert answer not in visitor.said()
    for letter in "dqDQ":
        visitor.set("selectbox", letter, 1)
    assert "that the automatic search chooses" in visitor.click("Compare").said("success")


def test_the_exercise_compares_models_on_the_scale_of_the_data(airline):
    walk, in_logs = (arima.Arima((0, 1, 0), box_cox=power).fit(airline) for power in (None, 0))
    bics, shared = common_bic(walk, in_logs, arima.Arima((0, 1, 0), box_cox=1).fit(airline))
    before, after = airline[:-1].to_numpy(), airline[1:].to_numpy()
    normal = stats.norm(before, np.mean((after - before) ** 2) ** 0.5)
    lognormal = stats.lognorm(np.mean(np.log(after / before) ** 2) ** 0.5, scale=before)
    expected = [np.log(143) - 2 * law.logpdf(after).sum() for law in (normal, lognormal, normal)]
    assert (bics, shared) == (pytest.approx(expected), 143)


@pytest.mark.slow
def test_a_link_gives_the_same_page_on_a_narrowed_sample(visitor):
    visitor.go("data").set("date_input", "From", date(2012, 1, 1)).go("volatility")
    visitor.set("selectbox", "Series", "NASDAQ").set("selectbox", "Variance equation", "egarch")
    other = linked("volatility", **visitor.view("News impact").link)
    assert (other.figures, other.said()) == (visitor.figures, visitor.said())
    assert not other.app.query_params
    assert other.go("data").go("volatility").figures == visitor.figures
    visitor.go("value_at_risk").set("selectbox", "Method", "riskmetrics")
    visitor.set("number_input", "Level", 97.5).set("number_input", "Decay", 0.9)
    assert linked("value_at_risk", **visitor.link).figures == visitor.figures


def test_a_link_gives_the_same_page_on_a_simulation_and_on_the_sample_book():
    visitor = linked(process="garch", ar1="0.3", seed="4").click("Analyse this series")
    other = linked("volatility", **visitor.link)
    assert other.table("True").equals(visitor.table("True"))
    assert "those of the true model" in other.said()
    book = linked("overview", sample="book")
    assert linked("overview", **book.link).figures == book.figures
    assert "portfolio of" in book.said()


def test_a_link_never_carries_a_visitor_s_own(visitor, price_file):
    visitor.go("report").set("text_input", "Title", "Secret fund")
    visitor.set("number_input", "Value", 7654321.0).set("text_input", "VaR limit", "43210")
    carried = repr(links.from_text(visitor.link["settings"]))
    assert not any(word in carried for word in ("Secret", "7654321", "43210"))
    visitor.go("portfolio").view("Amounts")
    assert not visitor.link
    assert "never carries your own positions" in visitor.said()
    assert "table_" not in repr(links.from_text(visitor.go("volatility").link["settings"]))
    visitor.upload(("mine.csv", price_file.read_bytes())).go("volatility")
    assert not visitor.link
    assert "never carries your own data" in visitor.said()


def test_an_exercise_s_link_on_a_simulation_keeps_the_truth_to_itself():
    teacher = linked(process="arma").click("Analyse this series").set("toggle", "Exercise", True)
    assert "simulated from ARMA" in teacher.view("7 Compare").click("Compare my model").said()
    student = linked("box_jenkins", **teacher.link)
    for said in (student.said(), student.go("data").said(), student.go("volatility").said()):
        assert "ar1 0.7" not in said


@pytest.mark.parametrize(
    "query", [{"sample": "*x*"}, {"sample": "simulation"}, {"sample": "airline", "settings": "eNq"}]
)
def test_a_link_that_cannot_be_opened_says_so(query):
    assert "This link cannot be opened" in linked("all_series", **query).said("warning")
