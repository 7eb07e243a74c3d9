"""What every layer uses, and knows nothing of series: checks, messages, storage and running."""
