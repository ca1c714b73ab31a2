"""De Valk's generalised Weibull tail: likelihoods, priors, posteriors and levels."""
