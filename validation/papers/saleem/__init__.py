"""Rayleigh lifetimes with Rayleigh censoring times."""
