"""From a record to an answer. Start with `fit_quietly` in fit.py, which calls these in turn:

observations.py     turns a record, its history and its covariate into a `Sample`
methods.py          holds the table of methods, each of which fits a `Model` to a sample
result.py           wraps the model in a `Fit`, which gets its return levels from levels.py
fit_checks.py       finds the warnings, with those of record_checks.py
"""
