"""The checks of a fit, and the way from its page to the Diagnostics page."""

from core import diagnostics
from core.present.diagnostics import Tested
from pages.runtime import jobs, navigation, state

RAW, BOX_JENKINS, VOLATILITY = "the_series_itself", "the_box_jenkins_model", "the_volatility_model"


def checked(
    tested: Tested, lags: int | None = None, resolution: int | None = None
) -> diagnostics.Checkup:
    return jobs.result(
        ("checkup", tested, lags, resolution),
        "Testing the residuals",
        lambda _: diagnostics.check(tested, lags, resolution),
    )


def subject_key() -> str:
    return state.key("diagnosed")


def open_on(subject: str) -> None:
    """Go to the Diagnostics page, to check `RAW`, `BOX_JENKINS` or `VOLATILITY`."""
    state.preset({subject_key(): subject})
    navigation.go("diagnostics")
