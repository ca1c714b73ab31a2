"""The two Bayesian fits of de Valk's generalised Weibull tail. Both sum a posterior on a grid.

The default method, "shifted" (chapter 9):

    shifted.py              its likelihood, prior, posterior and model

The fit with a prior, "generalised_weibull" (chapter 11):

    generalised_weibull.py  the fit and its model: start here
    likelihood.py           the likelihood on a scale of years, and the search for its ridge
    priors.py               the priors on θ
    slope.py                the prior and the grid for the slope of a covariate (chapter 12)
    empirical_bayes.py      a prior learnt from many stations

Both:

    selection.py            which values are fitted, and the checks on them
    posterior.py            grids, and the posterior quantiles of a parameter or a level
"""
