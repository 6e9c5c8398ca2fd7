"""Cases, each put to all three routes."""
