"""The times beside a series, in a file or a pandas index: their order, gaps and sequel."""
