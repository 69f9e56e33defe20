"""The VaR report: one computation behind the pages, the files and the command line."""

from ..present.request import Request
from . import sections
from ._build import build
from ._report import Report
from ._workspace import Workspace, is_workspace, open_workspace

__all__ = ["Report", "Request", "Workspace", "build", "is_workspace", "open_workspace", "sections"]
