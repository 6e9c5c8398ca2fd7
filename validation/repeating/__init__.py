"""Averages over repeated tests: what `mse`, `bias`, `risk` and `sampling_mean` are held to."""
