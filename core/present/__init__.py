"""What each analysis says, as blocks that a page, a report, a terminal and a notebook all draw.

These modules are the dashboard's interface to the library, and may change between releases.
"""
