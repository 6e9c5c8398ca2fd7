"""Results as terminal text, JSON, HTML and Markdown. Nothing here computes a verdict."""
