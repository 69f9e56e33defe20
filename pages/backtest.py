"""Every method against the past, with a recommendation; or a VaR series of the user's own."""

import streamlit as st

from pages.runtime import navigation, workspace
from pages.views.backtest import every_method, own_var
from pages.widgets import blocks, explanations

with navigation.page("backtest"):
    with st.sidebar:
        whose = blocks.choice(
            "Test",
            {"every_method": "Every method", "my_own_var": "My own VaR"},
            "backtest_of",
            "Quantail's methods on the data in use, or a file of your own forecasts.",
        )
    code = own_var.show() if whose == "my_own_var" else every_method.show()
    blocks.how_it_works(explanations.BACKTEST + explanations.LEADERBOARD)
    if code:
        workspace.code(code)
