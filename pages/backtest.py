"""Every method against the past, with a recommendation; or a VaR series of the user's own."""

import streamlit as st

from pages.runtime import navigation, workspace
from pages.views.backtest import every_method as backtest_views
from pages.views.backtest import own_var
from pages.widgets import blocks, explanations

with navigation.page("backtest"):
    with st.sidebar:
        whose = blocks.choice(
            "Test",
            ["Every method", "My own VaR"],
            "backtest_of",
            "Quantail's methods on the data in use, or a file of your own forecasts.",
        )
    code = own_var.show() if whose == "My own VaR" else backtest_views.show()
    blocks.how_it_works(explanations.BACKTEST + explanations.LEADERBOARD)
    if code:
        workspace.code(code)
