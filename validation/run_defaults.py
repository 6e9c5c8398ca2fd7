"""Names and defaults that the command line needs before anything heavy is imported."""

SEED = 1956
RESOLUTION = 0.07
SAMPLERS = ("nutpie", "pymc")
PAPERS = ("abd-elfattah", "ahmed", "saleem", "salman", "yakubu")
FORMAT = 1
MOST_SAMPLED_ROWS = 50_000
