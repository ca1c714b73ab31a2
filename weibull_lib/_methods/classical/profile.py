"""Maximum likelihood, and profile-likelihood confidence intervals, by SciPy's SLSQP.

The profile-likelihood interval of any quantity is its range over all the parameters whose
log-likelihood is within z² / 2 of the maximum, where z is the normal score of the confidence
level. Each end is therefore one constrained optimisation, and no quantity needs a likelihood of
its own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtri

from ..._core.types import FloatArray

#: A function of the parameters.
Quantity: TypeAlias = Callable[[FloatArray], float]

#: The two ends of an interval, as the sign of the direction in which each is sought.
LOWER = -1
UPPER = 1

#: The step of the central differences, in standard errors.
_STEP = 1e-5
#: Log-likelihoods, or scaled objectives, that differ by less than this count as equal.
_TOLERANCE = 1e-4
#: A parameter within this many standard errors of a limit counts as lying on it.
_ON_LIMIT = 0.01
#: The fractions of a parameter's range by which its limit is moved inwards, to search again.
_MOVES_OF_A_LIMIT = (0.05, 0.15)


class Optimum(NamedTuple):
    """Where a search ended, and whether it met its test of convergence."""

    parameters: FloatArray
    converged: bool


@dataclass(frozen=True)
class Surface:
    """A log-likelihood, with what a search needs to know of its parameters."""

    log_likelihood: Quantity
    #: A row for each parameter, with its lowest and its highest value.
    limits: FloatArray
    #: A rough standard error for each parameter. The search measures the parameters in these.
    errors: FloatArray
    #: A row of parameters for each point from which to search.
    guesses: FloatArray

    def maximum(self) -> Optimum:
        """Return the highest of the maxima that are found from the guesses."""
        found = [self._maximise(self.log_likelihood, start) for start in self.guesses]
        return _highest(self.log_likelihood, found)

    def interval_end(
        self,
        quantity: Quantity,
        side: int,
        best: FloatArray,
        confidence_level: float,
        start: FloatArray | None = None,
    ) -> Optimum:
        """Return the parameters at the `LOWER` or the `UPPER` end of a quantity's interval.

        `best` is the maximum-likelihood estimate, and the search begins there unless it is given a
        `start`. If no search finds an end, the result is `best` itself, marked as not converged.
        """
        if start is None:
            start = best
        z = float(ndtri((1 + confidence_level) / 2))
        least_log_likelihood = self.log_likelihood(best) - z**2 / 2
        # SLSQP takes its first step as if the objective changed by one for each standard error.
        unit = max(float(np.linalg.norm(self._gradient(quantity, start))), 1e-300)

        def objective(parameters: FloatArray) -> float:
            return side * quantity(parameters) / unit

        def margin(parameters: FloatArray) -> float:
            return self.log_likelihood(parameters) - least_log_likelihood

        found = [self._maximise(objective, start, margin)]
        # At a limit the surface can be flat, and a search that starts there may stay there.
        if not found[0].converged or self._on_limit(best):
            found += [self._maximise(objective, guess, margin) for guess in self.guesses]
        if self._on_limit(found[0].parameters):
            for move in _MOVES_OF_A_LIMIT:
                found += self._search_away_from_limits(objective, found[0].parameters, margin, move)
        likely_enough = [each for each in found if margin(each.parameters) > -_TOLERANCE]
        return _highest(objective, [*likely_enough, Optimum(best, converged=False)])

    def _search_away_from_limits(
        self, objective: Quantity, end: FloatArray, margin: Quantity, move: float
    ) -> list[Optimum]:
        """Search again, after keeping the parameters that lie on a limit at `end` away from it.

        The region of likely parameters can have one corner on a limit and a longer one elsewhere.
        The result is empty if no parameters away from the limit are likely enough.
        """
        on_limit = np.abs(self.limits.T - end) < _ON_LIMIT * self.errors
        towards_other_limit = self.limits[:, ::-1] - self.limits
        limits = self.limits + move * towards_other_limit * on_limit.T
        inner = replace(self, limits=limits)
        likeliest = inner._maximise(self.log_likelihood, np.clip(self.guesses[0], *limits.T))
        if margin(likeliest.parameters) <= 0:
            return []
        furthest = inner._maximise(objective, likeliest.parameters, margin)
        # That search kept to a part of the region, so it has converged only once it is freed.
        freed = self._maximise(objective, furthest.parameters, margin)
        return [furthest._replace(converged=False), freed]

    def _on_limit(self, parameters: FloatArray) -> bool:
        """Return whether any parameter lies practically on one of its limits."""
        return bool(np.any(np.abs(self.limits.T - parameters) < _ON_LIMIT * self.errors))

    def _gradient(self, function: Quantity, parameters: FloatArray) -> FloatArray:
        """Return the change in a function for one standard error of each parameter."""
        steps = _STEP * np.diag(self.errors)
        changes = [function(parameters + step) - function(parameters - step) for step in steps]
        return np.asarray(np.divide(changes, 2 * _STEP))

    def _maximise(
        self, objective: Quantity, start: FloatArray, margin: Quantity | None = None
    ) -> Optimum:
        """Search from `start` for the maximum of `objective`, within the limits.

        If a `margin` is given, the search keeps to the parameters at which it is not negative.
        """
        from scipy.optimize import LinearConstraint, minimize  # slow to import

        lowest, highest = self.limits.T

        def parameters_at(point: FloatArray) -> FloatArray:
            """Turn a point of the search, which is in standard errors, into parameters."""
            return np.asarray(np.clip(point * self.errors, lowest, highest))

        # As `bounds`, the limits make SciPy 1.15 warn whenever a step rounds past one of them.
        constraints: list[Any] = [
            LinearConstraint(np.eye(start.size), lowest / self.errors, highest / self.errors)
        ]
        if margin is not None:
            constraints.append(
                {
                    "type": "ineq",
                    "fun": lambda point: margin(parameters_at(point)),
                    "jac": lambda point: self._gradient(margin, parameters_at(point)),
                }
            )
        result = minimize(  # type: ignore[call-overload]
            fun=lambda point: -objective(parameters_at(point)),
            jac=lambda point: -self._gradient(objective, parameters_at(point)),
            x0=start / self.errors,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-8, "maxiter": 200},
        )
        return Optimum(parameters_at(result.x), bool(result.success))


def _highest(objective: Quantity, found: list[Optimum]) -> Optimum:
    """Return the result with the highest objective. In a near tie, prefer one that converged."""

    def merit(optimum: Optimum) -> float:
        bonus = _TOLERANCE if optimum.converged else 0.0
        return objective(optimum.parameters) + bonus

    return max(found, key=merit)
