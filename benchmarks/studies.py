"""python -m benchmarks.studies: three methods backtested on all of each sample series."""

from core import data, garch, risk

methods = [risk.FilteredHistorical(), risk.Historical(), risk.Parametric(garch.Garch())]
print(
    "Series, days, then breaches, Kupiec p-value and FZ0 loss of:",
    *(m.label for m in methods),
    sep="\n  ",
)
for dataset in map(data.sample, ("markets", "eustockmarkets")):
    for name in dataset.names:
        runs = [risk.backtest(dataset.select(name).returns(), method) for method in methods]
        cells = [
            f"{run.breaches}, {run.kupiec.p_value:.3f}, {run.losses['fz0'].mean():.3f}"
            for run in runs
        ]
        print(name, f"{runs[0].days:,}", *cells, sep=" | ")
