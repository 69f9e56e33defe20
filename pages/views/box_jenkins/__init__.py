"""The parts of the Box-Jenkins page."""
