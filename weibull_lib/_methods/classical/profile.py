"""Maximum likelihood, and profile-likelihood confidence intervals, by SciPy's SLSQP.

The profile-likelihood interval of any quantity is its range over all the parameters whose
log-likelihood is within z² / 2 of the maximum, where z is the normal score of the confidence
level. Each end is therefore one constrained optimisation, and no quantity needs a likelihood of
its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtri

from ..._core.types import FloatArray

#: A function of the parameters.
Quantity: TypeAlias = Callable[[FloatArray], float]

_STEP = 1e-5  # of the central differences, in standard errors
_SLACK = 1e-4  # by which a log-likelihood may miss its target
_ON_LIMIT = 0.01  # in standard errors


class Optimum(NamedTuple):
    """Where a search ended, and whether it met its test of convergence."""

    parameters: FloatArray
    converged: bool


@dataclass(frozen=True)
class Surface:
    """A log-likelihood, with limits, rough standard errors and guesses for its parameters."""

    log_likelihood: Quantity
    limits: FloatArray
    errors: FloatArray
    guesses: FloatArray

    def maximum(self) -> Optimum:
        """Return the highest of the maxima that are found from the guesses."""
        found = [self._maximise(self.log_likelihood, start) for start in self.guesses]
        return _highest(self.log_likelihood, found)

    def end(
        self, quantity: Quantity, side: int, best: FloatArray, confidence_level: float
    ) -> Optimum:
        """Return the parameters at the low (side −1) or high (+1) end of a quantity's interval."""
        floor = self.log_likelihood(best) - float(ndtri((1 + confidence_level) / 2)) ** 2 / 2
        # SLSQP takes its first step as if the objective changed by one for each standard error.
        size = max(float(np.linalg.norm(self._gradient(quantity, best))), 1e-300)

        def objective(parameters: FloatArray) -> float:
            return side * quantity(parameters) / size

        def margin(parameters: FloatArray) -> float:
            return self.log_likelihood(parameters) - floor

        found = [self._maximise(objective, best, margin)]
        # At a limit the surface can be flat, and a search that starts there may stay there.
        if not found[0].converged or self._on_limit(best):
            found += [self._maximise(objective, start, margin) for start in self.guesses]
        inside = [each for each in found if margin(each.parameters) > -_SLACK]
        return _highest(objective, [*inside, Optimum(best, False)])

    def _on_limit(self, parameters: FloatArray) -> bool:
        return bool(np.any(np.abs(self.limits.T - parameters) < _ON_LIMIT * self.errors))

    def _gradient(self, function: Quantity, parameters: FloatArray) -> FloatArray:
        """Return the change in a function for one standard error of each parameter."""
        steps = _STEP * np.diag(self.errors)
        changes = [function(parameters + step) - function(parameters - step) for step in steps]
        return np.asarray(np.divide(changes, 2 * _STEP))

    def _maximise(
        self, objective: Quantity, start: FloatArray, margin: Quantity | None = None
    ) -> Optimum:
        """Maximise `objective` where `margin` is not negative."""
        from scipy.optimize import LinearConstraint, minimize  # slow to import

        def within_limits(point: FloatArray) -> FloatArray:
            return np.asarray(np.clip(point * self.errors, *self.limits.T))

        def scaled(function: Quantity, sign: int) -> Any:
            return {
                "fun": lambda point: sign * function(within_limits(point)),
                "jac": lambda point: sign * self._gradient(function, within_limits(point)),
            }

        # As `bounds`, the limits make SciPy 1.15 warn whenever a step rounds past one of them.
        constraints = [LinearConstraint(np.eye(start.size), *self.limits.T / self.errors)]
        if margin is not None:
            constraints.append(scaled(margin, 1) | {"type": "ineq"})
        result = minimize(
            **scaled(objective, -1),
            x0=start / self.errors,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-8, "maxiter": 200},
        )
        return Optimum(within_limits(result.x), bool(result.success))


def _highest(objective: Quantity, found: list[Optimum]) -> Optimum:
    """Of searches that end at practically the same height, prefer one that converged."""
    return max(found, key=lambda each: objective(each.parameters) + _SLACK * each.converged)
