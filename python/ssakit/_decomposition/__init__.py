"""One fit of SSA or MSSA, and the results that are read from it."""
