"""The paper's methods, which estimate θ from the log-spacings of the largest values.

estimators.py        the three estimators of θ at every k, and the choice of k (chapters 3, 5)
joint_ml.py          θ, b and ρ together, by maximum likelihood (chapter 3)
quantiles.py         the model of a fit: extreme quantiles and their intervals (chapter 8)
fitting.py           the four entries of the table of methods, and their checks on the data
other_estimators.py  four estimators of θ from other papers (chapter 14)
"""
