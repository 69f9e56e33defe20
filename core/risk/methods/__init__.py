"""The VaR methods, one a file, and what they share. `core.risk` exports them."""
