"""A visitor to the dashboard, through Streamlit's AppTest, which sees all but the charts."""

from contextlib import suppress
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df
from streamlit.testing.v1 import AppTest

from core import report
from core.report._migrations import setting_key
from tests.browser import ROOT

PAGES = [
    "overview",
    "data",
    "all_series",
    "box_jenkins",
    "volatility",
    "heavy_tails",
    "diagnostics",
    "copulas",
    "dynamic_dependence",
    "value_at_risk",
    "backtest",
    "portfolio",
    "report",
]


def _unescaped(text):
    return text.replace("\\", "").replace("\u2060", "")


class Visitor:
    def __init__(self, page=None, query=None):
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        if page:
            self.app.switch_page(f"pages/{page}.py").query_params.update(query or {})
        self.app.run()

    def go(self, page):
        self.app.query_params.clear()  # as the menu does
        self.app.switch_page(f"pages/{page}.py").run()
        return self

    def widget(self, kind, label):
        return next(
            widget
            for widget in self.app.get(kind)
            if widget.label.replace("\\", "").startswith(label)
        )

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value).run()
        return self

    def click(self, label):
        self.widget("button", label).click().run()
        return self

    def view(self, name):
        """Press the button of this label. Its key is whichever one the group writes so."""
        group = next(group for group in self.app.get("button_group") if name in group.options)
        key = setting_key(name)
        with suppress(KeyError):
            name = key if group.format_func(key) == name else name
        group.set_value(name).run()
        return self

    def upload(self, *files):
        self.go("data").app.file_uploader[0].set_value(
            [(name, content, "text/csv") for name, content in files]
        ).run()
        return self

    def workspace(self):
        """What the Save workspace button would download."""
        with patch.object(report.Workspace, "__post_init__", autospec=True) as made:
            self.app.run()
        return made.call_args.args[0].recorded().to_bytes()

    def said(self, *kinds):
        assert not self.app.exception
        texts = [
            element.value
            for kind in kinds or ("markdown", "caption", "info", "warning", "error", "success")
            for element in self.app.get(kind)
        ]
        text = " ".join(texts).replace("\\", "").replace("\u2060", "")
        assert "unexpected fault" not in text
        return text

    @property
    def refusals(self):
        """The errors on the page, apart from verdicts on a model."""
        self.said()
        shown = [box.value for box in self.app.error if box.icon != ":material/cancel:"]
        return " ".join(shown).replace("\\", "").replace("\u2060", "")

    @property
    def figures(self):
        return [metric.value.replace("\\", "") for metric in self.app.metric]

    @property
    def link(self):
        """The query of the link that the sidebar offers, if it offers one."""
        shown = [code.value for code in self.app.sidebar.code]
        return dict(parse_qsl(urlsplit(shown[0]).query)) if shown else {}

    def table(self, column):
        """The text of the first table that has this column, whether it sorts or not."""
        for element in self.app.main:
            if element.type == "table":
                shown = element.value.map(_unescaped).rename(columns=_unescaped)
            elif element.type == "dataframe" and element.proto.arrow_data.HasField("styler"):
                texts = element.proto.arrow_data.styler.display_values
                shown = convert_arrow_bytes_to_pandas_df(texts)
            else:
                continue
            if column in shown:
                return shown
        raise AssertionError(f"No table has a column {column}.")

    def see_everything(self):
        """Every view of every page. Returns the errors that were shown."""
        errors = set()
        for page in [*PAGES, "drift", "simulator", "replications"]:
            errors.add(
                (
                    self.go("heavy_tails").view("Do the dynamics drift?")
                    if page == "drift"
                    else self.go(page)
                ).refusals
            )
            assert self.figures or self.said("error") or "for the button" in self.said()
            for options in [
                group.options
                for group in self.app.get("button_group")
                if group.label == "View" and page in [*PAGES, "drift"]
            ]:
                for name in options[::-1]:
                    errors.add(self.view(name).refusals)
        return errors - {""}
