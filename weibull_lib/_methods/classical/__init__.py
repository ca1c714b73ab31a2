"""The standard methods: the GEV, Gumbel, log-Pearson III and generalised Pareto distributions.

methods.py             one function for each method, with its refusals and warnings: start here
moments.py             fits by moments or L-moments, with bootstrap confidence intervals
maximum_likelihood.py  the likelihood of the GEV, Gumbel and generalised Pareto distributions
profile.py             the search for a maximum, and for profile-likelihood intervals
pareto.py              a quick generalised Pareto fit, for the check on heavy tails
"""
