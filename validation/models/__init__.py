"""What the author stated: names, density, prior and kind of test."""
