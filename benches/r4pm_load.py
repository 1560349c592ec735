"""Loads an XES log with r4pm, and prints the milliseconds that the loading alone took."""

import sys
import time

import r4pm

way, path = sys.argv[1:]
if way == "frame":
    import polars  # noqa: F401 (so that importing it is not timed)

start = time.perf_counter()
log = r4pm.df.import_xes(path) if way == "frame" else r4pm.import_item("EventLog", path)
print((time.perf_counter() - start) * 1000)
