"""quantail report"""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._errors import InputError
from ._common import AsJson, progress_bar, with_dataset

if TYPE_CHECKING:
    from ..data import Dataset


def _share(text: str) -> float:
    try:
        share = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise InputError(f"The weight {text!r} is not a number. Write 0.6 or 60%.") from None
    if abs(share) >= 5 and "%" not in text:
        raise InputError(
            f"A weight of {share:g} is {share:g} times the value. Write {share:g}%, or "
            f"{100 * share:g}% if you mean it."
        )
    return share


def _weights(text: str, names: list[str]) -> dict[str, float]:
    if text == "equal":
        return dict.fromkeys(names, 1 / len(names))
    items = [item.rpartition("=") for item in text.split(",")]
    if all(name for name, _, _ in items):
        weights = {name.strip(): _share(share) for name, _, share in items}
        if len(weights) < len(items):
            raise InputError("--weights names a series twice.")
        return weights
    if any(name for name, _, _ in items) or len(items) != len(names):
        raise InputError(
            f"--weights takes NAME=WEIGHT pairs, or one number for each of the {len(names)} series."
        )
    return {name: _share(share) for name, (_, _, share) in zip(names, items, strict=True)}


def _write(path: Path, text: str) -> None:
    """All of the file or none of it, so that an earlier report survives a failure."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        try:
            partial.write_text(text, encoding="utf-8")
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


@with_dataset
def report(
    context: typer.Context,
    dataset: "Dataset",
    out: Annotated[Path, typer.Option(help="The HTML file to write.")] = Path("report.html"),
    weights: Annotated[
        str | None,
        typer.Option(
            help=(
                "A=0.6,B=-0.4, or 0.6,-0.4, or equal. By default the first series, or the "
                "--series in equal parts."
            )
        ),
    ] = None,
    short: Annotated[bool, typer.Option("--short", help="Reverse the position.")] = False,
    value: Annotated[float, typer.Option(help="What the weights are shares of.")] = 1_000_000,
    currency: Annotated[str, typer.Option(help="A label for amounts; nothing is converted.")] = "",
    level: Annotated[float, typer.Option(help="The confidence.")] = 0.99,
    horizon: Annotated[int, typer.Option(help="Periods ahead.")] = 1,
    method: Annotated[
        str, typer.Option(help="filtered, parametric, historical or normal.")
    ] = "filtered",
    variance: Annotated[
        str, typer.Option(help="garch, gjr, egarch, qgarch, igarch, aparch or ewma.")
    ] = "gjr",
    law: Annotated[
        str, typer.Option(help="normal, t, ged, skew-normal, skew-t or skew-ged.")
    ] = "skew-t",
    window: Annotated[int | None, typer.Option(help="Estimate on the latest returns only.")] = None,
    seed: Annotated[int, typer.Option(help="For the paths of a horizon above 1.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Write the VaR report."""
    from .._checks import check_choice
    from ..report import build
    from ..report._methods import DEFAULT_MODEL, METHODS, methods_on

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is an HTML file, so --out must end in .html, not {out.name}.")
    check_choice("--method", method, METHODS)
    if method in ("historical", "normal") and (variance, law) != (
        DEFAULT_MODEL.variance,
        DEFAULT_MODEL.law,
    ):
        raise InputError(
            f"--variance and --law set a GARCH model, which --method {method} does not use."
        )
    weights = weights or ("equal" if context.params["series"] else None)
    held = _weights(weights, dataset.names) if weights else None
    if short:
        held = {name: -weight for name, weight in (held or {dataset.names[0]: 1.0}).items()}
    chosen = methods_on(replace(DEFAULT_MODEL, variance=variance, law=law))[method]
    with progress_bar("Estimating (the very first run also compiles)") as progress:
        result = build(
            dataset,
            held,
            method=chosen,
            level=level,
            horizon=horizon,
            value=value,
            currency=currency,
            window=window,
            seed=seed,
            progress=progress,
        )
    _write(out, result.to_html())
    if as_json:
        print(json.dumps(result.to_dict() | {"out": str(out)}, indent=2))
        return
    print(result.headline, result.verdict, sep="\n")
    for text in dict.fromkeys([*result.warnings, *result.notes]):
        print(f"Note: {text}")
    print(f"Wrote {out}")
