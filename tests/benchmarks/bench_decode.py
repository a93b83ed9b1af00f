"""`qeccat decode` against PyMatching's own command, each from a cold start, on the same files.

python tests/benchmarks/bench_decode.py [SHOTS] [REPEATS] [CASE, from 0]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import harness

TOOLS = Path(sys.executable).parent
NOISE = "after_clifford_depolarization before_round_data_depolarization"
NOISE += " after_reset_flip_probability before_measure_flip_probability"
CASES = [
    ("surface_code", "rotated_memory_z", 3, 0.001, "b8"),
    ("surface_code", "rotated_memory_z", 3, 0.001, "01"),
    ("surface_code", "rotated_memory_z", 3, 0.001, "dets"),
    ("surface_code", "rotated_memory_z", 5, 0.001, "b8"),
    ("repetition_code", "memory", 5, 0.005, "b8"),
]


def timed(command):
    """Processor seconds, peak memory in MB, and what it printed."""
    tool, *words = command.split()
    with subprocess.Popen([TOOLS / tool, *words], stdout=subprocess.PIPE, text=True) as process:
        out = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, out


def compare(title, ours, peer, repeats, check):
    runs = [(timed(ours), timed(peer)) for _ in range(repeats)]
    (seconds, memory, out), (peer_seconds, peer_memory, peer_out) = map(min, zip(*runs, strict=True))
    note = f"{memory:.0f} MB against {peer_memory:.0f}; {check(out, peer_out)}"
    harness.report(title, seconds, peer_seconds, peer_name="pymatching", unit="s", note=note)


def failures(ours, peer):
    return f"{json.loads(ours)['failures']} failures against {peer.split()[0]}"


def differences(*_):
    ours, peer = (int.from_bytes(Path(name).read_bytes()) for name in ("ours.b8", "peer.b8"))
    return f"{(ours ^ peer).bit_count()} predictions differ"


def main(shots=10_000_000, repeats=2, case=None):
    print(harness.processor())
    for code, task, distance, p, format in CASES if case is None else [CASES[case]]:
        noise = " ".join(f"--{name} {p}" for name in NOISE.split())
        size = f"--distance {distance} --rounds {distance}"
        timed(f"stim gen --code {code} --task {task} {size} {noise} --out c.stim")
        timed("stim analyze_errors --decompose_errors --in c.stim --out c.dem")
        files = f"--out d.{format} --out_format {format} --obs_out o.b8 --obs_out_format b8"
        timed(f"stim sample_dem --in c.dem --shots {shots} --seed 1 {files}")
        title = f"{code} d={distance} p={p} {format}"
        ours = f"qeccat decode --dem c.dem --decoder mwpm --detections d.{format}"
        peer = f"--dem c.dem --in d.{format} --in_format {format}"
        counting = f"pymatching count_mistakes {peer} --obs_in o.b8 --obs_in_format b8"
        compare(f"{title}, count", f"{ours} --observables o.b8 --json", counting, repeats, failures)
        if format == "b8":
            predicting = f"pymatching predict {peer} --out peer.b8 --out_format b8"
            compare(f"{title}, predict", f"{ours} --out ours.b8", predicting, repeats, differences)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(*(int(float(word)) for word in sys.argv[1:]))
