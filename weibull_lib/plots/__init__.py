"""Figures. Each function takes a result and an optional `ax`, and returns the axes."""

from ._levels import qq_plot, quantile_plot, return_level_plot
from ._series import series_plot
from ._sheet import summary_sheet
from ._style import LINES, style, use_style
from ._theta import amse_plot, hill_plot, mean_plot, mse_plot, theta_plot
from ._thresholds import mean_residual_life_plot, threshold_stability_plot

__all__ = [
    "LINES",
    "amse_plot",
    "hill_plot",
    "mean_plot",
    "mean_residual_life_plot",
    "mse_plot",
    "qq_plot",
    "quantile_plot",
    "return_level_plot",
    "series_plot",
    "style",
    "summary_sheet",
    "theta_plot",
    "threshold_stability_plot",
    "use_style",
]
