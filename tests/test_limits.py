"""Every count in the public API has a limit. The counts are found from the signatures."""

import dataclasses
import inspect
import re

import pytest

from core import (
    InputError,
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

PACKAGES = (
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
RESULTS = (copula.GoodnessOfFit, risk.Interval, risk.TrafficLight)


def counts(function):
    return [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if re.search(r"(?<![\w\[])int\b|tuple\[int", str(parameter.annotation))
        and parameter.name not in ("progress", "orders", "at")
    ]


@pytest.fixture(scope="module")
def calls(europe):
    """Each function or method, and what it needs besides its counts."""
    pair = europe[["DAX", "SMI"]][:400]
    x, u, dataset = (
        pair["DAX"],
        copula.pseudo_observations(pair),
        data.sample("eustockmarkets").select(end=400),
    )
    fits = [model.fit(x) for model in (arima.Arima(), garch.Garch(), tvarma.TvArma())]
    fits += [
        model.fit(pair)
        for model in (
            copula.Linked(garch.Garch(), "frank"),
            multivariate.Dcc(),
            multivariate.Var(1),
        )
    ]
    objects = [
        *fits,
        *(fit.model for fit in fits),
        multivariate.DccCopula().fit(u),
        dataset,
        risk.estimate(x, risk.Historical()),
        lab.Process(),
        copula.Frank(2),
        laws.Normal(),
        laws.Stable(1.5),
        laws.GeneralizedPareto(0.1, 1),
    ]
    given = {
        "data": x,
        "subject": x,
        "returns": x,
        "u": u,
        "residuals": pair,
        "pair": pair,
        "dataset": dataset,
        "family": "frank",
        "theta": 1,
        "delta": 1,
        "shock": "DAX",
        "process": lab.Process(),
        "source": "girard",
        "table": "6.1",
        "pnl": x,
        "var": x.abs(),
        "period": 5,
        "horizon": 2,
        "series": "DAX",
        "steps": 2,
        "models": [garch.Garch()],
        "terms": [arima.Fourier(5, 1)],
        "name": "spurious",
        "n": 50,
        "size": 5,
        "first": 0,
        "second": 1,
        "weights": {"DAX": 1},
    }
    found = [getattr(package, name) for package in PACKAGES for name in package.__all__]
    found = [
        one
        for one in found
        if inspect.isfunction(one)
        or (
            dataclasses.is_dataclass(one) and one.__eq__ is not object.__eq__ and one not in RESULTS
        )
    ]
    found += [
        getattr(one, name)
        for one in objects
        for name, _ in inspect.getmembers(type(one), inspect.isfunction)
        if name[0] != "_"
    ]
    ready = []
    for function in filter(counts, found):
        own = (
            given | {"returns": pair}
            if re.search("portfolio|multivariate", function.__module__)
            else given
        )
        if owner := next(
            (fit for fit in fits if getattr(function, "__self__", None) is fit.model), None
        ):
            own = own | {
                "params": getattr(owner, "params", None),
                "data": x if owner in fits[:3] else pair,
            }
        needed = [
            name
            for name, one in inspect.signature(function).parameters.items()
            if one.default is one.empty
        ]
        ready.append((function, {name: own[name] for name in needed}))
    return ready


def test_no_count_is_without_a_limit(calls):
    unchecked, tried = [], 0
    for function, arguments in calls:
        for count in counts(function):
            pairs = str(count.annotation).startswith("tuple") and count.default
            for size in (10**19, -1, 2.5):
                tried += 1
                try:
                    function(
                        **arguments | {count.name: (size, *count.default[1:]) if pairs else size}
                    )
                except InputError:
                    continue
                except Exception as error:
                    size = f"{size}: {error!r}"[:80]
                unchecked.append(f"{function.__qualname__}({count.name}={size})")
    assert tried > 500
    assert not unchecked, "\n".join(unchecked)
