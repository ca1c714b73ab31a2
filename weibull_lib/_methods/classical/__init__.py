"""The standard methods: the GEV, Gumbel, log-Pearson III and generalised Pareto distributions.

    methods.py             one function for each method, with its refusals and warnings: start here
    moments.py             fits by moments or L-moments, with bootstrap confidence intervals
    maximum_likelihood.py  the likelihood of the GEV, Gumbel and generalised Pareto distributions
    profile.py             the search for a maximum, and for profile-likelihood intervals
    pareto.py              a quick generalised Pareto fit, for the check on heavy tails

To add a distribution, follow "log_pearson3", the shortest example:

1. In `moments.py`, describe it as a `Family`: its quantile function, and its parameters in terms
   of three sample statistics. `MomentModel` then supplies the levels and all the intervals.
2. In `methods.py`, write a function that checks the sample and returns a `Fitted` with that model.
3. In `_fitting/methods.py`, add a `Method` with that function to the table.

A distribution that is not fitted by moments replaces step 1 by its own subclass of `Model`.
"""
