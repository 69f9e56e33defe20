"""The parts of the Copulas page."""
