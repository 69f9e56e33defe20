"""The models in plain Python, written from their published equations and parameters."""

import math

import numpy as np

from core.laws._innovations import LAWS, partial_moment

TRUE = {
    "garch": {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85},
    "gjr": {"omega": 0.05, "alpha1": 0.04, "gamma1": 0.12, "beta1": 0.84},
    "egarch": {"omega": 0.01, "alpha1": 0.18, "gamma1": -0.08, "beta1": 0.95},
    "qgarch": {"omega": 0.08, "alpha1": 0.1, "gamma1": -0.1, "beta1": 0.82},
    "igarch": {"omega": 0.02, "alpha1": 0.1, "beta1": 0.9},
    "aparch": {"omega": 0.05, "alpha1": 0.09, "gamma1": 0.4, "beta1": 0.87, "delta": 1.4},
    "ewma": {"alpha1": 0.06, "beta1": 0.94},
}
SHAPES = {
    "normal": {},
    "t": {"nu": 7.0},
    "ged": {"nu": 1.5},
    "skew-normal": {"skew": 0.85},
    "skew-t": {"nu": 7.0, "skew": 0.85},
    "skew-ged": {"nu": 1.5, "skew": 0.85},
}
PREMIUM = {None: lambda h: 0.0, "variance": lambda h: h, "std": math.sqrt, "log-variance": math.log}


def lags(params, prefix):
    return [params[name] for name in params if name.rstrip("0123456789") == prefix]


def law_of(model, params):
    return LAWS[model.law](**{name: params[name] for name in SHAPES[model.law]})


def one_pass(model, params, x, start, rugarch=False):
    """Residuals and variances. rugarch's start-up makes `start` the first variance itself."""
    kind, delta = model.variance, params.get("delta", 2.0)
    alphas, betas = lags(params, "alpha"), lags(params, "beta")
    gammas = lags(params, "gamma") or [0.0] * len(alphas)
    ars, mas = lags(params, "ar"), lags(params, "ma")
    mean_size = -2 * partial_moment(law_of(model, params), 1)

    def news(a, g, e, h):
        if kind == "egarch":
            z = 0.0 if e is None else e / math.sqrt(h)
            return a * ((math.sqrt(2 / math.pi) if e is None else abs(z)) - mean_size) + g * z
        if e is None:
            return (a + g / 2 * (kind == "gjr")) * start ** (delta / 2)
        if kind == "aparch":
            return a * (abs(e) - g * e) ** delta
        return a * e * e + (g * e if kind == "qgarch" else g * e * e * (e < 0))

    def state(h):
        return math.log(h) if kind == "egarch" else h ** (delta / 2)

    es, hs, ds = [], [], []
    for t, value in enumerate(x):
        s = params.get("omega", 0.0)
        for i, (a, g) in enumerate(zip(alphas, gammas, strict=True), 1):
            s += news(a, g, es[-i], hs[-i]) if i <= t else news(a, g, None, None)
        s += sum(b * state(hs[-j] if j <= t else start) for j, b in enumerate(betas, 1))
        h = math.exp(s) if kind == "egarch" else s ** (2 / delta)
        hs.append(start if rugarch and t == 0 else h)
        d = (
            value
            - params.get("mu", 0.0)
            - params.get("in_mean", 0.0) * PREMIUM[model.in_mean](hs[-1])
        )
        e = d - sum(a * past for a, past in zip(ars, ds[:-11:-1], strict=False))
        es.append(e - sum(m * past for m, past in zip(mas, es[:-11:-1], strict=False)))
        ds.append(d)
    return np.array(es), np.array(hs)


def terms(model, params, es, hs):
    return law_of(model, params).logpdf(es / np.sqrt(hs)) - np.log(hs) / 2


def run(model, params, x):
    """Residuals, variances and the log-likelihood of each observation."""
    params, x = dict(params), np.asarray(x)
    weights = 0.94 ** np.arange(75) if model.start == "backcast" else np.ones(x.size)
    rough = x - x.mean() * (model.mean == "constant")
    start = np.average(rough[: weights.size] ** 2, weights=weights)
    if model.start == "sample" or any(model.arma):
        start = np.average(
            one_pass(model, params, x, start)[0][: weights.size] ** 2, weights=weights
        )
    es, hs = one_pass(model, params, x, start)
    return es, hs, terms(model, params, es, hs)
