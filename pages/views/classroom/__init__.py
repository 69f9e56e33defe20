"""The Simulator and Replications pages."""
