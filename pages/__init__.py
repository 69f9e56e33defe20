"""The dashboard: one script for each page, and `shell` for what they share."""
