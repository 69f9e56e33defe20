import curl_cffi.requests
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from core import data
from core.data import _yahoo
from tests.fake_yahoo import FakeYahoo

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slow files go first, so that the two workers finish together."""
    items.sort(key=lambda item: item.path.parent.name not in ("pages", "batch"))


@pytest.fixture(scope="session")
def sp500():
    """Simple returns as fractions."""
    return data.sample().select("S&P 500").returns()["S&P 500"]


@pytest.fixture(scope="session")
def europe():
    return data.sample("eustockmarkets").returns()


@pytest.fixture(scope="session")
def percent(sp500, europe):
    """Log returns in percent, under the names that the reference figures use."""
    dem2gbp = data.sample("dem2gbp").values["DEM/GBP"]
    return {
        "SP500": 100 * np.log1p(sp500),
        "DAX": 100 * np.log1p(europe["DAX"]),
        "dem2gbp": dem2gbp,
    }


@pytest.fixture(scope="session")
def airline():
    return data.sample("airline").values["Passengers"]


@pytest.fixture(scope="session")
def named(percent, airline):
    """Every series of the ARIMA reference figures."""
    prices = {
        "SP500": data.sample().values["S&P 500"].dropna(),
        "DAX": data.sample("eustockmarkets").values["DAX"],
    }
    series = {**percent, "airpassengers": airline, "log_airpassengers": np.log(airline)}
    for name, values in prices.items():
        series |= {f"{name}_logprice": np.log(values), f"{name}_100logprice": 100 * np.log(values)}
    return series


@pytest.fixture(scope="session")
def price_file(tmp_path_factory):
    """The S&P 500 and NASDAQ closes, as a user's CSV file."""
    path = tmp_path_factory.mktemp("prices") / "sp500_nasdaq.csv"
    data.sample().select(["S&P 500", "NASDAQ"]).values.set_axis(["SP500", "NASDAQ"], axis=1).to_csv(
        path
    )
    return path


@pytest.fixture(autouse=True)
def yahoo(monkeypatch, tmp_path_factory):
    """Stands in for yfinance's HTTP layer in every test, so that none can reach the network."""
    fake = FakeYahoo()
    monkeypatch.setattr(curl_cffi.requests.Session, "request", lambda _, *a, **k: fake(*a, **k))
    monkeypatch.setattr(_yahoo, "_PAUSES", (0.0, 0.0))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    _yahoo._cache.clear()
    return fake
