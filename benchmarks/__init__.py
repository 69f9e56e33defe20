"""Speed against other libraries, as ratios measured side by side in one run: `make bench`."""
