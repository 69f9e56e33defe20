"""How a result shows itself in a notebook."""

from importlib import import_module


class Displayed:
    """A result that Jupyter shows as its verdict, its main figures and its table."""

    def _repr_html_(self) -> str:
        # What a result says is decided in `present`, which lies above every result's own package.
        return str(import_module(".present.notebook", __package__).as_html(self))
