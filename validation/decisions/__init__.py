"""Losses and intervals as they are defined, for any posterior."""
