"""Monte Carlo tolerances, and the verdicts that follow from them."""
