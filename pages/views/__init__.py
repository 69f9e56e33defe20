"""What only one page draws, under the name of that page."""
