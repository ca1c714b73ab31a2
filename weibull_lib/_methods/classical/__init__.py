"""The standard methods: the GEV, Gumbel, generalised Pareto and log-Pearson III distributions."""
