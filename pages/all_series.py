"""One row for each series: its volatility, VaR, ES, backtest and notices."""

from core.present import all_series
from pages.runtime import navigation, state, workspace
from pages.views import all_series as views
from pages.widgets import blocks, explanations

with navigation.page("all_series"):
    request = views.pick_request()
    table = views.measured(request)
    blocks.draw(all_series.answer(table, request, state.dataset()._frequency.unit))
    views.open_on_click(table)
    blocks.how_it_works(explanations.RISK + explanations.BACKTEST)
    workspace.code(all_series.code(request))
