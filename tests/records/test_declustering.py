"""Declustering against a plain loop."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from weibull_lib._records import peaks as declustering

READINGS = st.lists(st.tuples(st.integers(1, 5), st.integers(0, 12)), min_size=1, max_size=60)


def looped(values, times, threshold, separation):
    peaks, last = [], None
    for i in np.flatnonzero(values > threshold):
        if last is None or times[i] - last > separation:
            peaks.append(i)
        elif values[i] > values[peaks[-1]]:
            peaks[-1] = i
        last = times[i]
    return peaks


@settings(derandomize=True, deadline=None)
@given(READINGS, st.integers(0, 30), st.integers(1, 10))
def test_peaks_counts_and_the_chosen_threshold(readings, days, wanted):
    waits, values = np.array(readings).T
    series = values.astype(float), np.datetime64("2000-01-01") + np.cumsum(waits)
    separation = np.timedelta64(days, "D")
    expected = {u: looped(*series, u, separation) for u in sorted(set(values))}
    for threshold, peaks in expected.items():
        assert declustering.peak_positions(*series, threshold, separation).tolist() == peaks
    counts = {u: len(peaks) for u, peaks in expected.items()}
    assert dict(zip(*declustering.event_counts(*series, separation), strict=True)) == counts
    best = max(u for u in counts if counts[u] >= min(wanted, max(counts.values())))
    assert declustering.choose_threshold(*series, separation, wanted) == best
