"""The tables of the five sources, computed on the spot."""

from pages.runtime import navigation, workspace
from pages.views.classroom import replications
from pages.views.classroom.link import Link
from pages.widgets import blocks, explanations

with navigation.page("replications"):
    with navigation.explained(ending=True):
        code = replications.show(Link("replications"))
    blocks.how_it_works(explanations.REPLICATIONS)
    workspace.code(code)
