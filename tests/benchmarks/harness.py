"""What every benchmark shares. Import it before numpy, so that each side gets one thread."""

import json
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"

MEASURED = """
import json, resource, sys, tempfile, time
start = time.perf_counter()
import qeccat_core as qc
with tempfile.TemporaryDirectory() as folder:
    qc.run(json.loads(sys.argv[1]), out=folder, workers=int(sys.argv[2]))
seconds = time.perf_counter() - start
own = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(seconds, max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024)
"""


def processor():
    """The processor's name and its widest vector extension."""
    info = Path("/proc/cpuinfo")
    if not info.exists():
        return platform.processor()
    fields = dict(map(str.strip, line.split(":", 1)) for line in info.read_text().splitlines() if ":" in line)
    flags = fields.get("flags", "").split()
    vectors = next((name for name in ("avx512f", "avx2", "sse2") if name in flags), "")
    return f"{fields.get('model name', platform.machine())} {vectors}".strip()


def alternate(*functions, repeats=3, clock=time.process_time):
    """Call the functions in turn, `repeats` times over; return the least seconds of each."""
    best = [float("inf")] * len(functions)
    for _ in range(repeats):
        for index, function in enumerate(functions):
            start = clock()
            function()
            best[index] = min(best[index], clock() - start)
    return best


def whole_run(content, workers=1):
    """An experiment's wall seconds from a cold interpreter, and the largest process's peak memory in MB."""
    command = [
        sys.executable,
        "-c",
        MEASURED,
        json.dumps(content | {"plot": {"enabled": False}}),
        str(workers),
    ]
    return map(float, subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def report(title, ours, peer, *, peer_name, unit="ms", note=""):
    """Print one comparison; `ours` and `peer` are seconds."""
    scale = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[unit]
    print(
        f"{title}: qeccat {ours * scale:.4g} {unit}, {peer_name} {peer * scale:.4g} {unit}, "
        f"ratio {peer / ours:.3g}{'; ' + note if note else ''}",
        flush=True,
    )
