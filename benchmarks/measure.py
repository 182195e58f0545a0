"""Timing and memory helpers that the benchmarks share."""

import resource
import subprocess
import sys
import time

# A fresh, small parent: a child's peak memory starts from that of the process that forked it.
_MEASURED_RUN = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best_seconds(call, repeats=5):
    """The shortest wall time of `call()` over several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def process_cost(*command):
    """Wall seconds and peak resident megabytes of one whole process."""
    report = subprocess.run(
        [sys.executable, "-c", _MEASURED_RUN, *map(str, command)],
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    )
    seconds, peak = map(float, report.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def cap_memory(gigabytes):
    """Let this process fail, rather than the machine, if its data outgrows the cap."""
    resource.setrlimit(resource.RLIMIT_DATA, (int(gigabytes * 2**30),) * 2)
