"""quantail report"""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from .._errors import InputError
from . import _position
from ._common import AsJson, Load, with_dataset, workspace_in
from ._output import check_writable, print_blocks, progress_bar, write

if TYPE_CHECKING:
    from ..report.sections import Section

_FORMS = {".html": "to_html", ".htm": "to_html", ".pdf": "to_pdf", ".xlsx": "to_excel"}


class ReportCommand(TyperCommand):
    """Its help lists the sections. The registry is slow to import, so only the help asks for it."""

    def format_help(self, context: Any, formatter: Any) -> None:
        from ..present.registry import SECTIONS

        self.epilog = f"The sections are {', '.join(SECTIONS)}."
        super().format_help(context, formatter)


def _sections(
    names: str | None, saved: "tuple[Section, ...]", shocks: list[str] | None
) -> "tuple[Section, ...]":
    """A section that the workspace has keeps its choices."""
    from ..present.registry import SECTIONS, chosen
    from ..report.sections import Stress

    if names is not None:
        keys = {"all": list(SECTIONS), "none": []}.get(
            names, [name.strip() for name in names.split(",")]
        )
        saved = chosen(
            next((one for one in saved if one.key == key), key) for key in dict.fromkeys(keys)
        )
    if shocks and not any(isinstance(one, Stress) for one in saved):
        raise InputError("--shock needs the stress section.")
    return tuple(
        replace(one, shocks=_position.shocks(shocks)) if shocks and isinstance(one, Stress) else one
        for one in saved
    )


@with_dataset
def report(
    context: typer.Context,
    load: Load,
    out: Annotated[Path, typer.Option(help="The file to write: .html, .pdf or .xlsx.")] = Path(
        "report.html"
    ),
    positions: _position.PositionsFile = None,
    weights: _position.Weights = None,
    short: _position.Short = False,
    value: Annotated[
        float | None, typer.Option(help="What percentages are shares of. For weights, 1,000,000.")
    ] = None,
    currency: _position.Currency = "",
    rates: _position.Rates = None,
    match: _position.Match = None,
    proxy: _position.Proxy = None,
    leave_out: _position.LeaveOut = None,
    hedge: _position.Hedge = None,
    common_dates: _position.CommonDates = False,
    level: _position.Level = 0.99,
    horizon: _position.Horizon = 1,
    method: Annotated[str, typer.Option(help=_position.METHOD_NAMES)] = "filtered",
    variance: _position.Variance = "gjr",
    law: _position.Law = "skew-t",
    copula: _position.Copula = "student",
    window: _position.Window = None,
    expanding: _position.Expanding = False,
    quantile: _position.Quantile = None,
    seed: _position.Seed = 0,
    sections: Annotated[
        str | None,
        typer.Option(help="After the first page: all, none, or some of those named below."),
    ] = None,
    shock: Annotated[
        list[str] | None,
        typer.Option(help="A stress test, as DAX=-10%. Repeat it for several series."),
    ] = None,
    save_workspace: Annotated[
        Path | None, typer.Option(help="Also write the data and these settings to a .zip file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write the VaR report. With a saved workspace, the options typed replace its settings."""

    from ..portfolio import shock as shocked
    from ..present import book, value_at_risk
    from ..present.blocks import warning_blocks
    from ..report import Workspace

    check_writable(out, list(_FORMS))
    if save_workspace and save_workspace.suffix.lower() != ".zip":
        raise InputError(f"--save-workspace must end in .zip, not {save_workspace.name}.")
    inputs = {
        Path(file).resolve()
        for file in [*(context.params["files"] or ()), positions, rates]
        if file
    }
    for target in filter(None, [out, save_workspace]):
        if target.resolve() in inputs:
            raise InputError(f"That would overwrite {target.name}, which is an input.")
    saved = workspace_in(context.params["files"])
    asked = _position.with_method(context, saved.request if saved else None)
    dataset = _position.with_rates(load(saved=saved), rates, context)
    base = saved or Workspace(dataset)
    request = replace(
        asked, positions=_position.positions_of(context, dataset, base.request.positions)
    )
    workspace = Workspace(dataset, request, _sections(sections, base.sections, shock))
    if shock:
        shocked(request._book(dataset).weights, _position.shocks(shock))
    with progress_bar("Estimating (the very first run also compiles)") as progress:
        result = workspace.report(progress=progress)
        document = result._document(None, progress)
    write(out, getattr(result, _FORMS[out.suffix.lower()])())
    if save_workspace:
        write(save_workspace, workspace.to_bytes())
    if as_json:
        print(
            json.dumps(
                result.to_dict() | {"left_out": document.left_out, "out": str(out)}, indent=2
            )
        )
        return
    basis = list(book.basis(result))
    said = " ".join([*result.warnings, *basis])
    notes = [text for text in [*result.notes, *document.left_out] if text not in said]
    print_blocks(
        [
            *value_at_risk.answer(result),
            value_at_risk.verdict(result),
            *basis,
            *warning_blocks(notes),
        ]
    )
    print(f"Wrote {out}")
