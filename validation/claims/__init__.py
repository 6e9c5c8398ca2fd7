"""Claims about a model, from a file, from Python or from the five papers, and how they are judged."""
