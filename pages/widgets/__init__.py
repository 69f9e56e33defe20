"""Pickers and block renderers that several pages use."""
