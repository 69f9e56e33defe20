"""The work behind `quantail batch`: a row for each of many series. It exports nothing."""
