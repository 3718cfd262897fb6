"""The one way to fit in another process."""
