"""Fits with history, bounds and a covariate, against a plain and slow posterior.

The likelihood is written here year by year, as the manual states it, and the posterior is found by
importance sampling. Nothing is shared with the library's grids.
"""

import numpy as np
import pytest
from scipy import optimize, special, stats

import weibull_lib as wl

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

PRIOR = wl.Prior(1.2, 0.8)
YEARS = np.arange(1961, 2011)
DRAWS = 60_000


def level_at(y, mu=100.0, sigma=20.0, theta=1.2):
    """Return the generalised Weibull level at the reduced variate y."""
    return mu + sigma * 5 * special.boxcox(1 + y / 5, theta)


class Draws:
    """Columns of (μ, log σ, θ, β), and the rate and intensity of exceedances under each."""

    def __init__(self, rows, effect):
        self.mu, log_sigma, self.theta, self.beta = np.atleast_2d(rows).T
        self.sigma, self.effect = np.exp(log_sigma), effect

    def at(self, c):
        """Return the location and the scale at the covariate c."""
        if self.effect == "scale":
            return self.mu * np.exp(self.beta * c), self.sigma * np.exp(self.beta * c)
        if self.effect == "shift":
            return self.mu + self.beta * c, self.sigma
        return self.mu, self.sigma

    def rates(self, x, c):
        """Return Λ(x) and λ(x) = −Λ′(x) at the covariate c."""
        mu, sigma = self.at(c)
        base = 1 + self.theta * (x - mu) / (5 * sigma)
        power = np.exp(np.minimum(np.log(np.maximum(base, 1e-200)) / self.theta, 10))
        rate = np.exp(5 - 5 * power)
        return rate, np.where(base > 0, rate * power / (np.abs(base) * sigma), 0)


def assert_matches_posterior(fit, log_likelihood, effect=None, c=0.0, unit=1.0):
    """Assert that the fit's medians and ends are the quantiles of an importance-sampled posterior.

    `log_likelihood` takes a `Draws`. The fit describes the covariate `c`, and `unit` is the slope
    in which the Cauchy prior is stated.
    """

    def log_posterior(rows):
        draws = Draws(rows, effect)
        slope = stats.cauchy(0, 0.15 * unit) if effect else stats.norm()
        with np.errstate(divide="ignore"):
            total = log_likelihood(draws) + slope.logpdf(draws.beta)
        return np.maximum(total + stats.norm.logpdf(draws.theta, PRIOR.mean, PRIOR.sd), -1e9)

    # Start the proposal at the mode, and improve it with a small pilot sample.
    rng = np.random.default_rng(0)
    steps = np.array([4, 0.2, 0.6, 0.25 * unit if effect else 1])
    start = np.array([100, 3, 1.2, fit.slope.value if effect else 0]) / steps
    best = optimize.minimize(lambda z: -log_posterior(z * steps)[0], start, method="Powell").x
    mean, covariance = best * steps, np.diag(steps**2)
    for count in (DRAWS // 10, DRAWS):
        proposal = stats.multivariate_t(mean, covariance, df=5)
        rows = proposal.rvs(count, random_state=rng)
        weight = special.softmax(log_posterior(rows) - proposal.logpdf(rows))
        mean, covariance = weight @ rows, np.cov(rows.T, aweights=weight)
    draws = Draws(rows, effect)
    effective_size = 1 / np.sum(weight**2)
    assert effective_size > DRAWS / 5

    def agrees(sampled, estimate):
        for x, wanted in zip(estimate, (0.5, 0.025, 0.975), strict=True):
            error = np.sqrt(wanted * (1 - wanted) / effective_size)
            # Four Monte Carlo errors, and the allowance of the stationary test for the grid.
            assert weight[sampled <= x].sum() == pytest.approx(wanted, abs=4 * error + 0.004)

    for period in (5, 100):
        rate = 1 / period if fit.record.kind == "peaks" else -np.log1p(-1 / period)
        level = fit.return_level(period)
        sampled = level_at(-np.log(rate), *draws.at(c), draws.theta)
        agrees(sampled, (level.value, level.low, level.high))
        exceeded = weight @ -np.expm1(-draws.rates(fit.predictive_level(period), c)[0])
        assert exceeded == pytest.approx(-np.expm1(-rate), rel=0.04)
    sampled = dict(zip(("location", "scale"), draws.at(c), strict=True))
    sampled |= {"theta": draws.theta, "slope": draws.beta}
    for name, row in fit.parameters.iterrows():
        agrees(sampled[name], row)


def maxima_terms(draws, values, covariates):
    """Return the log-likelihood of annual maxima that are known exactly."""
    total = 0
    for x, c in zip(values, covariates, strict=True):
        rate, intensity = draws.rates(x, c)
        total = total + np.log(intensity) - rate
    return total


def gumbel_scale(x):
    """Return the mean absolute difference of two values, divided by 2 log 2."""
    return np.abs(np.subtract.outer(x, x)).sum() / (x.size * (x.size - 1)) / (2 * np.log(2))


def test_several_periods_and_bounds():
    x = level_at(np.random.default_rng(1).gumbel(size=30))
    years = np.arange(1981, 2011)
    record = wl.Record([230, 190, 175, *x], times=[1850, 1930, 1955, *years])
    history = [(1700, 1799, 300), (1800, 1899, 210), (1900, 1970, 170)]
    bounds = {1850: (215, 280), 1880: (210, None), 1979: (90, 140), 1980: (None, 110)}

    def log_likelihood(draws):
        def below(level):
            return np.exp(-draws.rates(level, 0)[0])

        total = maxima_terms(draws, [190, 175, *x], np.zeros(32))
        total += 100 * np.log(below(300)) + 98 * np.log(below(210)) + 69 * np.log(below(170))
        total += np.log(below(280) - below(215)) + np.log(1 - below(210))
        return total + np.log(below(140) - below(90)) + np.log(below(110))

    assert_matches_posterior(
        wl.fit(record, prior=PRIOR, history=history, bounds=bounds), log_likelihood
    )


@pytest.mark.parametrize(
    ("effect", "slope", "at"), [("shift", 0.6, 2010), ("shift", 0.1, 2100), ("scale", 0.006, 2030)]
)
def test_annual_maxima_with_a_trend(effect, slope, at):
    c = YEARS - YEARS.mean()
    x = level_at(np.random.default_rng(at).gumbel(size=c.size))
    x = x + slope * c if effect == "shift" else x * np.exp(slope * c)
    unit = gumbel_scale(x) / c.std() / (x.mean() if effect == "scale" else 1)
    fit = wl.fit(wl.Record(x, times=YEARS), prior=PRIOR, covariate="year", effect=effect)
    assert_matches_posterior(
        fit.at(at), lambda draws: maxima_terms(draws, x, c), effect, at - YEARS.mean(), unit
    )


def test_history_and_a_trend_with_the_lower_years_censored():
    x = level_at(np.random.default_rng(2).gumbel(size=YEARS.size)) + 0.2 * (YEARS - 1985)
    record = wl.Record([200, *x], times=[1940, *YEARS])
    all_years = np.arange(1921, 2011)
    c = YEARS - all_years.mean()
    threshold = np.sort(x)[9]

    def log_likelihood(draws):
        high = x > threshold
        total = maxima_terms(draws, [200, *x[high]], [1940 - all_years.mean(), *c[high]])
        total -= sum(draws.rates(threshold, each)[0] for each in c[~high])
        quiet = [year - all_years.mean() for year in range(1921, 1961) if year != 1940]
        return total - sum(draws.rates(170, each)[0] for each in quiet)

    fit = wl.fit(record, prior=PRIOR, history=[(1921, 1960, 170)], covariate="year", k=41)
    assert_matches_posterior(fit, log_likelihood, "shift", c[-1], gumbel_scale(x) / all_years.std())


def dated_peaks(slope, rng):
    """Return the peaks of a daily series, which holds three events in an average year."""
    days = np.arange("1961-01-01", "2011-01-01", dtype="datetime64[D]")
    at = np.flatnonzero(rng.random(days.size) < 3 / 365.25)
    years = days[at].astype("datetime64[Y]").astype(int) + 1970
    series = np.zeros(days.size)
    series[at] = level_at(rng.exponential(size=at.size) - np.log(3)) + slope * (years - 1985.5)
    return wl.Record(series, times=days).peaks(85, "1h")


def peaks_terms(draws, peaks, k, covariate):
    """Return the log-likelihood of the k largest peaks. `covariate` is a function of the year."""
    years = peaks.times.astype("datetime64[Y]").astype(int) + 1970
    order = np.argsort(-peaks.values)
    total = sum(np.log(draws.rates(peaks.values[i], covariate(years[i]))[1]) for i in order[:k])
    return total - sum(draws.rates(peaks.values[order[k]], covariate(each))[0] for each in YEARS)


def test_peaks_with_a_trend():
    peaks = dated_peaks(0.3, np.random.default_rng(3))
    top = np.sort(peaks.values)[-51:]
    unit = (top[1:].mean() - top[0]) / YEARS.std()
    fit = wl.fit(peaks, prior=PRIOR, covariate="year", k=70)
    assert_matches_posterior(
        fit, lambda draws: peaks_terms(draws, peaks, 70, lambda y: y - 1985.5), "shift", 24.5, unit
    )


def test_peaks_with_history():
    peaks = dated_peaks(0, np.random.default_rng(4))
    old = np.array(["1890-03-01", "1890-11-05", "1925-01-20"], dtype="datetime64[D]")
    record = wl.Record([205, 240, 199, *peaks.values], times=np.append(old, peaks.times), years=50)

    def log_likelihood(draws):
        total = sum(np.log(draws.rates(x, 0)[1]) for x in (205, 240, 199))
        return total - 100 * draws.rates(195, 0)[0] + peaks_terms(draws, peaks, 67, lambda y: 0)

    assert_matches_posterior(
        wl.fit(record, prior=PRIOR, history=[(1851, 1950, 195)], k=70), log_likelihood
    )


@pytest.mark.parametrize("case", ["history", "trend"])
def test_credible_intervals_cover_as_they_say(case):
    rng = np.random.default_rng(5)
    count = 150
    years = np.arange(1901, 2001)
    y = -np.log(-np.log(0.99))
    covered = []
    for theta in rng.normal(PRIOR.mean, PRIOR.sd, count):
        x = level_at(rng.gumbel(size=years.size), theta=theta)
        if case == "history":
            threshold = float(level_at(3, theta=theta))
            change = 0
            kept = (years > 1975) | (x > threshold)
            options = {"history": [(1901, 1975, threshold)]}
        else:
            # The prior of the slope, with its far tails cut off.
            slope = np.clip(0.15 * rng.standard_cauchy(), -2, 2) * 20 / years[-25:].std()
            x = x + slope * (years - 1988)
            change = slope * (2000 - 1988)  # the fit describes the last year
            kept = years > 1975
            options = {"covariate": "year"}
        record = wl.Record(x[kept], times=years[kept], kind="annual_maxima")
        level = wl.fit(record, prior=PRIOR, confidence_level=0.8, **options).return_level(100)
        covered.append(level.low <= level_at(y, theta=theta) + change <= level.high)
    assert np.mean(covered) == pytest.approx(0.8, abs=3.5 * np.sqrt(0.8 * 0.2 / count))
