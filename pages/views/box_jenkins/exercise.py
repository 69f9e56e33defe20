"""The exercise: the automatic choice stays hidden until the student asks to compare."""

import streamlit as st

from core.present import exercise
from core.present.box_jenkins_study import Study
from pages.runtime import state
from pages.views.box_jenkins import settings
from pages.widgets import blocks, checks, truth


def compare(study: Study) -> None:
    target, asked = study.target, state.key("exercise_compared", study.target.key)
    if state.value(asked) != study.fit.model:
        st.button(
            "Compare my model",
            type="primary",
            on_click=state.put,
            args=(asked, study.fit.model),
            help="It shows the automatic choice beside yours.",
        )
        blocks.caption("Settle on a model first: this gives the answer away.")
        return
    best = settings.automatic(target, study.criterion).best
    checkups = checks.checked(study.fit), checks.checked(best)
    blocks.draw(exercise.comparison(study, Study(target, best), checkups))
    truth.show([target.name], study.fit, solved=True)
