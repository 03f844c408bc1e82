"""One way to time a call."""

import statistics
import time
from collections.abc import Callable


def median_time(call: Callable[[], object], runs: int = 5) -> float:
    """In seconds, over that many runs, or over a second's worth if that is more."""
    times: list[float] = []
    while len(times) < runs or sum(times) < 1:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
