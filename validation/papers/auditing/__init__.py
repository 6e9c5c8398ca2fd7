"""Judging a paper: its printed formulas, its conclusions and its tables."""
