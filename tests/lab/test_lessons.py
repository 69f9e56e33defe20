import numpy as np
import pytest
from scipy import stats

from core import arima, copula, lab, laws
from core.lab._pairs import at_tau


@pytest.mark.parametrize("name", lab.DEMONSTRATIONS)
def test_each_demonstration_shows_its_point(name):
    found = lab.demonstrate(name)
    assert found.shown
    assert found.point.count(". ") == 1
    assert all(lab.demonstrate(name, seed).shown for seed in (1, 2))


@pytest.mark.parametrize(("tau", "level"), [(0.05, 0.9), (0.5, 0.99), (0.9, 0.999)])
def test_the_gallerys_gaussian_row_is_the_closed_form(tau, level):
    row, z = lab.gallery(tau, "normal", level).table.loc["Gaussian"], stats.norm.ppf(level)
    spread = 0.01 * np.sqrt((1 + np.sin(np.pi * tau / 2)) / 2)
    assert row["var"] == pytest.approx(spread * z, rel=1e-4)
    assert row["es"] == pytest.approx(spread * stats.norm.pdf(z) / (1 - level), rel=1e-4)


@pytest.mark.parametrize("family", ["student", "clayton", "gumbel", "frank", "joe"])
def test_the_gallery_against_simulation(family):
    row = lab.gallery(0.7, "skew-t", 0.95).table.loc[family.capitalize()]
    losses = -0.01 * laws.SkewStudent(4, 0.8).quantile(at_tau(family, 0.7).sample(100_000)).mean(1)
    beyond = np.maximum(losses - row["var"], 0) / 0.05
    assert (beyond > 0).mean() == pytest.approx(0.05, abs=3 * (0.0475 / 1e5) ** 0.5)
    assert row["var"] + beyond.mean() == pytest.approx(row["es"], abs=3 * stats.sem(beyond))


def test_the_hidden_model_can_be_told_from_its_clue():
    orders = {"White noise": (0, 0, 0), "Random walk": (0, 1, 0), "ARMA(1,1)": (1, 0, 1)}
    orders |= {"AR(1)": (1, 0, 0), "AR(2)": (2, 0, 0), "MA(1)": (0, 0, 1), "MA(2)": (0, 0, 2)}
    models = {name: arima.Arima(order) for name, order in orders.items()}
    models["Seasonal AR"], right = arima.Arima((0, 0, 0), (1, 0, 0, 12)), 0
    for seed in range(10):
        asked = lab.question("correlogram", seed)
        guess = min(asked.options, key=lambda name: models[name].fit(asked.clue.values).bic)
        right += asked.explain(guess).startswith("Right")
        asked = lab.question("copula", seed)
        u = copula.pseudo_observations(asked.clue.dots.reset_index())
        guess = min(asked.options, key=lambda name: copula.fit(u, name.lower()).bic)
        right += asked.explain(guess).startswith("Right")
    assert right >= 19
    wrong = next(name for name in asked.options if name != asked.answer)
    assert asked.explain(wrong).startswith(f"No. It is {asked.answer}")
