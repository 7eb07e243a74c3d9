"""Series in, series out: gap filling, low-rank approximation, smoothing and change points."""
