"""The right value of each quantity at a trial, computed without the formula under test."""
