"""Bayes and maximum-likelihood risk under type-II censoring."""
