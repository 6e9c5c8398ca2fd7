"""The third route: prior times likelihood, integrated numerically, with no algebra."""
