"""Measurements in time. Start with `Record` in record.py.

Three modules make a new record from an old one: peaks.py, block_maxima.py and between.py. The
rest work out the times of the values, and for how long the record was being kept.
"""
