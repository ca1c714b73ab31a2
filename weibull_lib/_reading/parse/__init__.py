"""Turn cells of text into times and values, in the way that a `Plan` says."""
