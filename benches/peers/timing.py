"""One way to time a call."""

import statistics
import time
from collections.abc import Callable
from typing import Any


def median_time(
    call: Callable[[Any], object], make_input: Callable[[], Any] = lambda: None, runs: int = 5
) -> float:
    """In seconds, over that many runs, or a second's worth. Making each run's input is not timed."""
    times: list[float] = []
    while len(times) < runs or sum(times) < 1:
        argument = make_input()
        start = time.perf_counter()
        call(argument)
        times.append(time.perf_counter() - start)
    return statistics.median(times)
