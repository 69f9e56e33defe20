"""The session, its settings, long jobs and navigation."""
