"""Tables of results, and the numbers in them, as people paste them from papers."""
