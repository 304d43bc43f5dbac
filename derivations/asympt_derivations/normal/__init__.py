"""The standard normal law."""
