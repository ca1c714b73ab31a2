"""The exercises of the primer and chapters 1 to 11 in which a student must make a decision.

The answer is the number that follows from the decision, and each other choice has its hint.
"""

import numpy as np

from .._core.types import Estimator
from .._fitting.compare import compare
from .._fitting.fit import fit
from .._fitting.path import tail_path
from .._fitting.result import Fit, theta_of
from .._fitting.stations import fit_stations
from .._reading import read_record, read_records
from .._records.datasets import example_file, load_danish, load_nidd
from .._records.record import Record
from ..laws import Gamma, Hall
from ._exercise import Exercise


def _skewed_estimate(method: Estimator, k: int) -> float:
    return float(tail_path(Gamma(0.25).sample(500, rng=1)).to_frame()[method][k])


def _skewed_k(last: int) -> int:
    return fit(Gamma(0.25).sample(500, rng=1), method="log_spacing", k_range=(10, last)).k


def _upper_end(method: str, k: int) -> float:
    return float(theta_of(fit(Hall(1, 0.5).sample(500, rng=1), method=method, k=k)).high)


def _error_of_difference(*, paired: bool) -> float:
    paths = [tail_path(x) for x in Gamma(4).sample((100, 500), rng=1)]
    covariance = np.cov(
        [[path.log_spacing[path.k == 100].item() for path in paths]],
        [[path.log_excess[path.k == 100].item() for path in paths]],
    )
    return float(np.sqrt((np.trace(covariance) - 2 * paired * covariance[0, 1]) / 100))


def _nidd_flood(largest: list[float], period: float = 100) -> float:
    flows = [*np.sort(load_nidd().values)[:-1], *largest]
    return float(fit(flows, years=35, method="log_spacing", k=28).return_level(period))


def _fire_loss(method: str) -> float:
    return float(compare(load_danish(), period=50)["level"][method])


def _moved_gauge(first: str | None, prior: str | None = "rain") -> Fit:
    rain = read_record(example_file("rain.csv"))
    assert rain.times is not None
    values = np.where(rain.times >= np.datetime64("1938"), 0.6, 1) * rain.values
    return fit(Record(values, rain.times).between(first, None).peaks(), prior=prior)


def _new_gauge(prior: str | None = None) -> Fit:
    """Fit Durango's last 15 years with a named prior, or else with that of the other gauges."""
    gauges = read_records(example_file("colorado-rain.csv"), by="station")
    short = Record(gauges.pop("Durango").values[-15:], kind="annual_maxima")
    return fit(short, prior=prior or fit_stations(gauges).prior)


_NOT_PREDICTIVE = (
    "That is the posterior median of the right fit. On average such a level is exceeded more often "
    "than its period says, so a design needs the predictive level."
)

EXERCISES = {
    "which-wall": Exercise(
        lambda: 200,
        {
            "That wall has the lowest price. Add the damage that is expected in 50 years.": (
                lambda: 50
            ),
            "That wall is overtopped 50 / 100 times on average, which costs more than raising it "
            "would. Work out the total for all four walls.": lambda: 100,
            "That is the safest wall, but its extra price is more than the damage that it is "
            "expected to prevent.": lambda: 500,
        },
        "Give the return period of one of the four walls: the one for which the price plus the "
        "expected damage is least.",
        tolerance=0,
    ),
    "which-slope": Exercise(
        lambda: 12.2 * (np.log(1e-4) / np.log(0.002)) ** 0.59,
        {
            "That uses θ = 1. Look at the figure of local slopes: how near to θ is the slope of "
            "Γ(4, 1) at these probabilities?": lambda: 12.2 * np.log(1e-4) / np.log(0.002),
            "That raises the ratio of the probabilities to the slope. Use the ratio of their "
            "cumulative hazards.": lambda: 12.2 * 20**0.59,
            "That is the true level, which you could not know. Extrapolate from 12.2.": (
                lambda: Gamma(4).extreme_quantile(1e-4)
            ),
        },
        "Multiply 12.2 by the ratio of the two cumulative hazards, raised to the slope you chose.",
    ),
    "where-the-tail-begins": Exercise(
        lambda: 30,
        {
            "That is safe, but it wastes data. Does the mean of the next 15 log-spacings differ by "
            "more than two standard errors?": lambda: 15,
            "That mixes two different slopes. Compare the mean of each further group of 15 "
            "log-spacings with the mean of the first 30.": lambda: 60,
            "That includes many small floods, whose log-spacings have a far smaller mean. Compare "
            "the groups of 15 with each other.": lambda: 120,
        },
        "Choose one of the four values of k: the largest over which the mean of the log-spacings "
        "stays the same, to within its standard error.",
        tolerance=0,
    ),
    "least-bad-estimator": Exercise(
        lambda: _skewed_estimate("bias_reduced", 100),
        {
            f"That is the {name.replace('_', '-')} estimate. It does well on the Weibull "
            "distribution, but what is its error on the gamma distribution?": (
                lambda name=name: _skewed_estimate(name, 100)
            )
            for name in ("log_excess", "log_spacing")
        },
        "Simulate both distributions, find the estimator whose larger error at k = 100 is least, "
        "and apply it to the sample.",
    ),
    "which-interval": Exercise(
        lambda: _upper_end("bias_reduced", 154),
        {
            "That is the narrowest of the three intervals. Look up how often it contains θ.": (
                lambda: _upper_end("log_spacing", 100)
            ),
            "That is the log-spacing interval at k = 20, whose coverage on this distribution is "
            "below what the referee asks for.": lambda: _upper_end("log_spacing", 20),
        },
        "Choose a method by the row for D(1, 0.5) in the table of coverage, and give the upper end "
        "of its interval, fit.theta.high.",
    ),
    "three-analysts": Exercise(
        lambda: _skewed_estimate("bias_reduced", 154),
        {
            "That is Analyst A's estimate. Where does the adaptive rule end up when its range is "
            "not limited?": lambda: _skewed_estimate("log_spacing", _skewed_k(499)),
            "That is Analyst B's estimate. The adaptive rule picks a k at which the two estimators "
            "agree, so what has the bias reduction gained there?": (
                lambda: _skewed_estimate("bias_reduced", _skewed_k(350))
            ),
        },
        "Decide whose procedure is sound, and give the value of θ that it finds for the sample.",
    ),
    "real-difference": Exercise(
        lambda: _error_of_difference(paired=True),
        {
            "That adds the two variances, as if the estimators had been run on separate samples. "
            "They share their samples, so take the difference within each sample first.": (
                lambda: _error_of_difference(paired=False)
            ),
            "That is the standard deviation of one difference. We need that of the mean of 100.": (
                lambda: 10 * _error_of_difference(paired=True)
            ),
        },
        "Find the difference between the two estimates in each sample, and the standard error of "
        "the mean of those differences.",
        tolerance=0.01,  # a divisor of N or of N − 1
    ),
    "doubtful-flood": Exercise(
        lambda: _nidd_flood([270]),
        {
            "That deletes the flood. It did happen, and it is still the largest on record, so "
            "leaving it out makes the level too low.": lambda: _nidd_flood([]),
            "That keeps a value which the survey has shown to be wrong.": (
                lambda: _nidd_flood([305.75])
            ),
        },
        "Decide what the largest value should be, and fit again with k=28 and years=35.",
    ),
    "which-period": Exercise(
        lambda: _nidd_flood([305.75], 1 / np.log(1.5)),
        {
            "That flow is exceeded once in three years on average. Some years have two such "
            "floods, so fewer than one year in three loses its crop.": (
                lambda: _nidd_flood([305.75], 3)
            ),
            "That converts in the wrong direction. You know the period among annual maxima, and "
            "the fit needs the period among peaks.": (
                lambda: _nidd_flood([305.75], -1 / np.expm1(-1 / 3))
            ),
        },
        "The annual exceedance probability is 1/3. Find the period among peaks that gives it.",
    ),
    "insurers-loss": Exercise(
        lambda: _fire_loss("generalised_pareto"),
        {
            f"That is the level from {name}, which assumes a Weibull-type tail. What did the "
            "warning and the plot say of that assumption?": lambda name=name: _fire_loss(name)
            for name in ("shifted", "log_spacing", "bias_reduced", "generalised_weibull")
        },
        "Choose the model that suits these losses, and take its level from wl.compare with "
        "period=50.",
    ),
    "moved-gauge": Exercise(
        lambda: _moved_gauge("1938").predictive_level(100),
        {
            _NOT_PREDICTIVE: lambda: _moved_gauge("1938").return_level(100),
            "That uses the whole record, half of which describes another site.": (
                lambda: _moved_gauge(None).predictive_level(100)
            ),
            "That uses the whole record, half of which describes another site, and it is not the "
            "predictive level.": lambda: _moved_gauge(None).return_level(100),
            "That uses the right years, but it does not name the variable.": (
                lambda: _moved_gauge("1938", None).return_level(100)
            ),
        },
        "Decide which years describe the new site, take their peaks, and follow the recipe.",
    ),
    "which-prior": Exercise(
        lambda: _new_gauge().predictive_level(100),
        {
            _NOT_PREDICTIVE: lambda: _new_gauge().return_level(100),
            'That uses the prior "rain", which describes daily totals. These are monthly totals.': (
                lambda: _new_gauge("rain").predictive_level(100)
            ),
            'That uses the prior "any". It is not wrong, but it ignores 39 long records of the '
            "same variable in the same region.": lambda: _new_gauge("any").predictive_level(100),
        },
        "Choose the prior that best describes this variable in this region, and give the level "
        "to design to.",
    ),
}
