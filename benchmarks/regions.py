"""The region of each station, so that a prior can be learnt without the region that it serves."""

from . import coasts

#: The second and third digits of a WBAN number follow the station's latitude and longitude.
_BY_THIRD_DIGIT = {"7": "east", "8": "mid-east", "9": "centre"}
#: The few cooperative stations are numbered by state instead.
_BY_STATE = {"28": "east", "38": "mid-east", "16": "centre"}


def region_of(collection_name, station):
    """Return the name of a station's region. A collection that is not known here is one region."""
    if collection_name in ("river-us-reference", "river-michigan"):
        return f"USGS part {station[:2]}"  # a major drainage basin, such as the Great Lakes
    if collection_name in ("rain-us-cities", "temperature-us-cities"):
        return f"United States, {_band_of_longitude(station)}"
    if collection_name == "sea-us-atlantic":
        return coasts.ATLANTIC
    if collection_name == "sea-world":
        return next(coast for coast, gauges in coasts.GAUGES.items() if station in gauges)
    return collection_name


def _band_of_longitude(station):
    """Place a GHCN station east of 80° W, between that and 90°, then 100°, or further west."""
    if station.startswith("USW"):
        return _BY_THIRD_DIGIT.get(station[-3], "west")
    return _BY_STATE.get(station[5:7], "west")
