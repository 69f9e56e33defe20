"""Studies of how the defaults do on real and on simulated series."""
