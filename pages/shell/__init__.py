"""What the pages share: navigation, session state, pickers, long jobs and result blocks."""
