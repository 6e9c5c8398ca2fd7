"""Where claims are tried: constants, sizes and data."""
