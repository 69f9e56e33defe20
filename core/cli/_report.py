"""quantail report"""

import itertools
import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from .._errors import InputError
from . import _position
from ._common import AsJson, Load, Loaded, data_files, with_dataset
from ._output import check_output, is_same_file, print_blocks, progress_bar, write

if TYPE_CHECKING:
    from ..report import Report, Request, Workspace
    from ..report.sections import Section

_FORMS = {".html": "to_html", ".htm": "to_html", ".pdf": "to_pdf", ".xlsx": "to_excel"}
OVER_LIMIT = 3  # the exit status; 2 is for bad input


def _daily(text: str, *flag: str) -> Any:
    return typer.Option(*flag, help=text, rich_help_panel="Every day", show_default=False)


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


def _with_presentation(request: "Request", options: dict[str, Any]) -> "Request":
    from ..report import VarLimit

    typed = {name: options[name] for name in ("limit", "benchmark", "title", "author")}
    changes = {name: text for name, text in typed.items() if text is not None}
    if typed["limit"] is not None:
        changes["limit"] = None if typed["limit"] == "none" else VarLimit.parse(typed["limit"])
    if typed["benchmark"] == "none":
        changes["benchmark"] = ""
    request = replace(request, **changes)
    if options["fail_on_limit"] and request.limit is None:
        raise InputError("--fail-on-limit needs a --limit, or a workspace that has one.")
    return request


def _workspace(context: typer.Context, loaded: Loaded) -> "Workspace":
    """Any that was read, with the options that were typed in place of its settings."""
    from ..report import Workspace

    options, saved = context.params, loaded.saved
    request = _position.with_method(context, saved.request if saved else None)
    base = saved or Workspace(loaded.source)
    stages = base._stages
    if loaded.dataset.fingerprint != base.dataset.fingerprint:
        stages["data"] = loaded.dataset
    rated = {
        stage: _position.with_rates(stage, options["rates"], context) for stage in stages.values()
    }
    workspace = base._with_stages({role: rated[stage] for role, stage in stages.items()})
    positions = _position.positions_of(context, workspace.dataset, base.request.positions)
    return replace(
        workspace,
        request=_with_presentation(replace(request, positions=positions), options),
        sections=_sections(options["sections"], base.sections, options["shock"]),
    )


def _backup(target: Path, files: Sequence[str]) -> dict[Path, bytes]:
    """A copy of a workspace that was not read, and whose past reports saving would lose."""
    from ..report import open_workspace

    if not target.exists() or any(is_same_file(target, Path(file)) for file in files):
        return {}
    try:
        reports = len(open_workspace(target).history)
    except InputError:
        return {}
    if reports < 2:
        return {}
    copies = (target.with_suffix(f".replaced-{number}.zip") for number in itertools.count(1))
    copy = next(path for path in copies if not path.exists())
    print(
        f"quantail: {target.name} held {reports} reports and was not among the inputs. They are "
        f"now in {copy.name}.",
        file=sys.stderr,
    )
    return {copy: target.read_bytes()}


def _print(result: "Report", left_out: list[str]) -> None:
    from ..data.internal import update_notes
    from ..present import book, monitoring, value_at_risk
    from ..present.blocks import Metrics, warning_blocks

    headline, metrics = value_at_risk.answer(result)
    basis = list(book.basis(result))
    said = " ".join(
        [*result.warnings, *basis, *update_notes(result.dataset)[: 4 if result.change else 0]]
    )
    notes = [
        text for text in [*result.notes, *left_out] if text.removeprefix("Update: ") not in said
    ]
    print_blocks(
        [
            headline,
            Metrics([*metrics.items, *monitoring.metrics(result)], metrics.notices),
            *monitoring.limit(result),
            *monitoring.since_last(result),
            value_at_risk.verdict(result),
            *basis,
            *warning_blocks(notes),
        ]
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
    limit: Annotated[
        str | None, _daily("On the VaR: 50000, 20% of the value, 2x the benchmark's, or none.")
    ] = None,
    benchmark: Annotated[str | None, _daily("A series to set the VaR against, or none.")] = None,
    fail_on_limit: Annotated[
        bool, _daily(f"Exit with status {OVER_LIMIT} if the limit is exceeded.", "--fail-on-limit")
    ] = False,
    title: Annotated[str | None, _daily("Of the first page.")] = None,
    author: Annotated[str | None, _daily("Of the report.")] = None,
    save_workspace: Annotated[
        Path | None,
        _daily("Also write the data, the settings and this VaR to a .zip, even the one read."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write the VaR report.

    With a saved workspace, any other files update its data, and the options typed replace its
    settings.
    """
    from ..portfolio import shock as shocked

    files = context.params["files"] or ()
    check_output(out, list(_FORMS), [*files, positions, rates])
    inputs = [*data_files(files), positions, rates, out]
    check_output(save_workspace, [".zip"], inputs, "--save-workspace")
    workspace = _workspace(context, load())
    if shock:
        shocked(workspace.request._book(workspace.dataset).weights, _position.shocks(shock))
    with progress_bar("Estimating (the very first run also compiles)") as progress:
        result = workspace.report(progress=progress)
        document = result._document(None, progress)
    # All is computed before anything is written, and the workspace is written last.
    contents = {out: getattr(result, _FORMS[out.suffix.lower()])()}
    if save_workspace:
        contents[save_workspace] = replace(workspace, history=result.history).to_bytes()
        contents = _backup(save_workspace, files) | contents
    figures = result.to_dict() if as_json else {}
    for path, content in contents.items():
        write(path, content)
    if as_json:
        print(json.dumps(figures | {"left_out": document.left_out, "out": str(out)}, indent=2))
    else:
        _print(result, document.left_out)
        print(f"Wrote {out}")
    if fail_on_limit and result.exceeds_limit:
        raise typer.Exit(OVER_LIMIT)
