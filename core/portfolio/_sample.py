"""The positions of the sample book."""

from ._positions import Positions, Terms


def sample_positions() -> Positions:
    """A book in euros on `data.sample("book")`, with one line of every sort.

    It has shares in dollars, pence and euros, one of them hedged; a young and a dead holding; a
    future, a bond and cash; and an option, which is left out.

    Returns
    -------
    Positions

    Examples
    --------
    >>> book = portfolio.sample_positions().on(data.sample("book"))
    >>> book.rate_sources["USD"], round(book.coverage, 3)
    ('the European Central Bank', 0.997)
    """
    lines = {
        "S&P 500": (250, Terms(group="Shares")),
        "NASDAQ": (30, Terms(group="Shares", hedged=True)),
        "London share": (10_000, Terms(group="Shares")),
        "Newco": (3000, Terms(group="Shares", proxy="Euro index")),
        "Oldco": (1500, Terms(group="Shares")),
        "Index future": (-5, Terms(group="Hedges", series="Euro index", multiplier=10)),
        "10Y yield (%)": (400_000, Terms(group="Bonds", kind="amounts", duration=7)),
        "Cash (EUR)": (100_000, Terms(kind="amounts", currency="EUR")),
        "Cash (USD)": (150_000, Terms(kind="amounts", currency="USD")),
        "Index put": (6000, Terms(group="Hedges", kind="amounts", left_out=True)),
    }
    return Positions(
        {name: size for name, (size, _) in lines.items()},
        "quantities",
        currency="EUR",
        terms={name: terms for name, (_, terms) in lines.items()},
    )
