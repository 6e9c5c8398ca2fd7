"""Typed formulas: parsed into a whitelisted tree, and never handed to `eval`."""
