"""Data that arrives point by point: a stream, components from the past alone, and anomalies."""
