"""A cross-checked analysis of one data set."""
