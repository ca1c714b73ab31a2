"""Figures with controls, for every chapter. Most take your own data or distribution as well.

Make the call the last line of a Jupyter cell. Samples are drawn with fixed seeds, so that a
picture changes only because a control has moved.
"""

from ._estimation import choice_of_k, extrapolation, simulation
from ._explorer import Choice, Explorer, Slider
from ._history import historical_floods
from ._limits import normal_limit, remainder, tail_shape
from ._nidd import return_level
from ._other_estimators import other_estimators
from ._primer import short_record
from ._priors import priors
from ._records import events, zero_of_scale
from ._regression import intervals, log_spacings, regression
from ._thresholds import threshold_choice
from ._trend import trend
from ._wet_days import wet_days

__all__ = [
    "Choice",
    "Explorer",
    "Slider",
    "choice_of_k",
    "events",
    "extrapolation",
    "historical_floods",
    "intervals",
    "log_spacings",
    "normal_limit",
    "other_estimators",
    "priors",
    "regression",
    "remainder",
    "return_level",
    "short_record",
    "simulation",
    "tail_shape",
    "threshold_choice",
    "trend",
    "wet_days",
    "zero_of_scale",
]
