"""The VaR report: one computation behind the pages, the files and the command line."""

from ..present.past_reports import Change, PastReport
from ..present.request import Request
from ..present.var_limit import VarLimit
from . import sections
from ._build import build
from ._report import Report
from ._workspace import Workspace, is_workspace, open_workspace

__all__ = [
    "Change",
    "PastReport",
    "Report",
    "Request",
    "VarLimit",
    "Workspace",
    "build",
    "is_workspace",
    "open_workspace",
    "sections",
]
