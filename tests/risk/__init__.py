# The stable method's backtest steps from a nearby fit. This is the error that docs/risk.md states.
NEWTON_STEP = 5e-3
