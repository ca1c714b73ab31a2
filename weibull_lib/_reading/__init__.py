"""From a file to a `Record`: detect how it is written, parse it, and check the result.

Start with `pipeline.py`, which calls the steps in order, and `plan.py`, which holds what was
detected. The modules beside them describe text at every size: `source`, `workbooks`, `lines`,
`table`, `cells` and `words`.
"""

from .api import read_quietly, read_record, read_records, read_stations
from .findings import cause_of

__all__ = ["cause_of", "read_quietly", "read_record", "read_records", "read_stations"]
