"""The parts of the Dynamic dependence page."""
