"""The methods of fitting a tail. Each is a function from a `Sample` and `Options` to a `Fitted`.

    paper/       the paper's estimators of θ, and extreme quantiles from them
    bayesian/    the two Bayesian fits of the generalised Weibull tail
    classical/   the GEV, Gumbel, log-Pearson III and generalised Pareto distributions
    excesses.py  what they share: the excesses over a threshold, and the treatment of ties

The three folders do not import each other. `_core/model.py` defines what a method returns, and
`_fitting/methods.py` has the table that lists them all.
"""
