"""Bring data in, see how they were read, and look at them."""

from pages.shell import blocks, data_status, data_views, explanations, jobs, navigation, sources

with navigation.page("data"):
    dataset, log = data_status.settings()
    data_status.answer(dataset)
    sources.loader()
    data_status.notes(dataset)
    data_views.views(dataset, log)
    blocks.how_it_works(explanations.DATA)
    jobs.warm_up()
