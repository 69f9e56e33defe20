"""Bring data in, see how they were read, and look at them."""

from pages.runtime import jobs, navigation
from pages.views.data import explore as data_views
from pages.views.data import sources
from pages.views.data import status as data_status
from pages.widgets import blocks, explanations

with navigation.page("data"):
    dataset, log = data_status.settings()
    data_status.answer(dataset)
    sources.loader()
    data_status.notes(dataset)
    data_views.views(dataset, log)
    blocks.how_it_works(explanations.DATA)
    jobs.warm_up()
