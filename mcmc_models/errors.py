"""What goes wrong in sampling."""


class SamplingFailed(ValueError, RuntimeError):
    """The model cannot be compiled, has nowhere to start, or has no posterior to draw from."""
