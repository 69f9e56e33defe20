"""What the rest of core may use of `report`, beside its exports. It is not public."""

from ._build import answer, stated
from ._excel import workbook_of
from ._json import encode
from ._report import backtest_dict, plain
from ._workspace import is_workspace_file
