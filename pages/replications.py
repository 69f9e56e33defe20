"""The tables of the five sources, computed on the spot."""

from pages.shell import blocks, explanations, navigation, takeaway
from pages.shell.classroom import replications
from pages.shell.classroom.link import Link

with navigation.page("replications"):
    with navigation.explained(ending=True):
        code = replications.show(Link("replications"))
    blocks.how_it_works(explanations.REPLICATIONS)
    takeaway.code(code)
