"""The VaR report: one computation behind the pages, the HTML file and the command line."""

from ._build import build
from ._report import Report

__all__ = ["Report", "build"]
