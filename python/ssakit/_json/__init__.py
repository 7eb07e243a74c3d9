"""Stored objects as JSON text, which loads without running code."""
