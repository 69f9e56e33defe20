"""Putting a saved workspace in place of the visitor's own."""

from core.present.choices import DEFAULT_MODEL
from core.report import Workspace
from pages.runtime import state, workspace
from pages.widgets import position, risk_method


def restore(saved: Workspace) -> None:
    state.load(saved.stages.get("original", saved.dataset), saved.settings)
    state.revise(saved.stages.get("source", saved.dataset))
    state.narrow(saved.dataset)
    if saved.settings:
        return
    # It was saved by a script or a command, which has no controls.
    request = saved.request
    workspace.amend(**vars(request) | {"positions": None})
    risk_method.adopt_method(request.method, request.window)
    state.preset(
        {
            "level": round(100 * request.level, 8),
            "horizon": request.horizon,
            "seed": request.seed,
            "report_sections": [one.key for one in saved.sections],
        }
    )
    if request.common_dates:
        state.preset({state.key("common_dates"): True})
    if request.rival_quantile:
        state.preset({"quantile": request.rival_quantile})
    if (model := getattr(request.method, "model", DEFAULT_MODEL)) != DEFAULT_MODEL:
        state.choose_model(model)
        state.preset({"own_model": True})
    if held := request.positions:
        position.set_table(held)
        state.put(state.key("positions"), (held, None))

    for section in saved.sections:
        workspace.add_report_section(section)
