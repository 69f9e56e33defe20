import json
from pathlib import Path

FOLDER = Path(__file__).parent
GARCH = json.loads((FOLDER / "garch.json").read_text())
RISK = json.loads((FOLDER / "risk.json").read_text())
ARIMA = json.loads((FOLDER / "arima.json").read_text())
WEAK_ARMA = json.loads((FOLDER / "weak_arma.json").read_text())
COPULA = json.loads((FOLDER / "copula.json").read_text())
MULTIVARIATE = json.loads((FOLDER / "multivariate.json").read_text())
STABLE = json.loads((FOLDER / "stable.json").read_text())
