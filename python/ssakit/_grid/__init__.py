"""The exhaustive search over windows and ranks."""
