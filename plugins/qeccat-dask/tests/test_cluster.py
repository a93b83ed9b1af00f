import gc
import socket
import threading
import time
from collections import defaultdict

import dask
import pytest
from distributed import Client, LocalCluster

import qeccat_core as qc
from qeccat_core.cli import main
from qeccat_dask import DaskExecutor, versions

SWEEP = {
    "seed": 3,
    "code": {"name": "repetition", "distance": 5},
    "noise": {"name": "phase-flip", "p": 0.1},
    "decoder": {"name": "union-find"},
    "memory": {"level": "code-capacity", "basis": "x", "max_shots": 20_000},
}
NO_PLOTS = {"plot.enabled": False} if "plot" in qc.registry().components("job") else {}


def run(out, scheduler=None, **memory):
    tables = SWEEP | {"memory": SWEEP["memory"] | memory}
    workers = None if scheduler else 1
    return qc.run(tables, out=out, scheduler=scheduler, workers=workers, overrides=NO_PLOTS)["points"]


def counts(points):
    return [(point["shots"], point["failures"], point["failure_rate"]) for point in points]


def held(cluster):
    def count():
        from qeccat_dask import worker

        return len(worker._held)

    return sum(cluster.client.run(count).values())


@pytest.fixture
def probe(cluster, monkeypatch):
    monkeypatch.syspath_prepend(cluster.site("1.0"))
    import qeccat_probe

    qc.registry().register(qeccat_probe, "qeccat-probe", "1.0")
    yield
    qc.registry().unregister(qeccat_probe)
    del qc.registry().versions["qeccat-probe"]


def test_counts_equal_a_local_run_with_early_stops_and_nothing_is_left_behind(cluster, tmp_path):
    memory = {"max_failures": 100, "sweep": {"noise": {"p": [0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35]}}}
    remote = run(tmp_path / "remote", cluster.address, **memory)
    assert counts(remote) == counts(run(tmp_path / "local", **memory))
    assert remote[0]["shots"] == 20_000 > remote[-1]["shots"]
    assert not cluster.client.list_datasets()
    assert held(cluster) == 0


def test_a_task_goes_to_each_worker_once_and_no_two_threads_share_a_copy(cluster, probe, tmp_path):
    [point] = run(tmp_path, cluster.address, method="probe", max_shots=40)
    copies, payloads = defaultdict(set), defaultdict(set)
    for batch in point["details"]["batches"]:
        assert batch["alone"]
        copies[batch["pid"]].add(batch["copy"])
        payloads[batch["pid"]].update(batch["payloads"])
    assert [len(copies[process.pid]) for process in cluster.processes[:2]] == [1, 2]
    assert [len(each) for each in payloads.values()] == [1, 1]


def test_a_bug_on_a_worker_is_reported_with_its_place(cluster, probe, tmp_path):
    with pytest.raises(qc.RunError, match=r"(?s)worker tcp://127.0.0.1:\d+ failed.*a bug in a plugin"):
        run(tmp_path, cluster.address, method={"name": "probe", "broken": True})


def test_a_worker_with_another_version_or_no_plugin_is_reported_before_any_work(cluster, probe, tmp_path):
    early = DaskExecutor(address=cluster.address).start({"qeccat-probe": "1.0"})
    odd = [cluster.add_worker(probe="2.0"), cluster.add_worker(probe=None)]
    try:
        cluster.wait()
        with pytest.raises(qc.RunError, match="qeccat-probe is 2.0, not 1.0") as error:
            run(tmp_path, cluster.address, method="probe")
        assert "qeccat-probe is missing" in str(error.value)
        assert not qc.read_log(tmp_path).batches

        problem = qc.Problem(qc.FaultModel([[1]], [[1]], 0.1))
        task = qc.Task(
            key="k", stream="s", problem=problem, decoder=None, method=qc.create("method", "probe")
        )
        errors = [early.submit(task, qc.Batch(str(number), {})) for number in range(30)]
        assert any("qeccat-probe is 2.0" in str(future.exception(120)) for future in errors)
    finally:
        early.close()
        for process in odd:
            cluster.kill(process)
        cluster.wait()


def test_the_tasks_of_a_killed_client_are_cleared(cluster):
    cluster.client.publish_dataset(b"task", name="Client-qeccat-gone/point")
    cluster.client.publish_dataset(b"data", name="someone else's")
    DaskExecutor(address=cluster.address).start({}).close()
    assert list(cluster.client.list_datasets()) == ["someone else's"]
    cluster.client.unpublish_dataset("someone else's")


def test_counts_equal_a_local_run_when_a_worker_is_killed_and_another_joins(cluster, tmp_path):
    victim, survivor = cluster.processes[:2]
    logged = []

    def interfere():
        def batches():
            return sum(map(len, qc.read_log(tmp_path / "remote").batches.values()))

        while batches() < 4:
            time.sleep(0.01)
        cluster.kill(victim)
        logged.append(batches())
        while batches() < logged[0] + 4:
            time.sleep(0.01)
        cluster.kill(survivor)  # now the run can only end on a worker that joins
        logged.append(batches())
        cluster.add_worker()

    thread = threading.Thread(target=interfere, daemon=True)
    thread.start()
    remote = run(tmp_path / "remote", cluster.address, max_shots=6_000_000)
    thread.join(120)
    assert counts(remote) == counts(run(tmp_path / "local", max_shots=6_000_000))
    assert logged[1] < sum(map(len, qc.read_log(tmp_path / "remote").batches.values()))


def test_splitting_gives_what_a_local_run_gives(cluster, tmp_path):
    memory = {"method": "splitting", "max_shots": 60_000, "sweep": {"noise": {"p": [1e-3]}}}
    remote, local = run(tmp_path / "remote", cluster.address, **memory), run(tmp_path / "local", **memory)
    assert counts(remote) == counts(local)
    assert remote[0]["status"] == "measured"


def test_discards_are_those_of_a_local_run(cluster, tmp_path):
    tables = SWEEP | {"postselect": {"detectors": [0]}}
    remote, local = (
        qc.run(tables, out=tmp_path / name, overrides=NO_PLOTS, **where)["points"]
        for name, where in (("remote", {"scheduler": cluster.address}), ("local", {"workers": 1}))
    )
    assert counts(remote) == counts(local) and remote[0]["discards"] == local[0]["discards"] > 3000


def test_an_unreachable_scheduler_is_one_message(tmp_path, capsys):
    experiment = tmp_path / "memory.toml"
    experiment.write_text(
        'code = {name = "repetition", distance = 3}\nnoise = {name = "phase-flip", p = 0.1}\n'
        'decoder = {name = "union-find"}\nmemory = {level = "code-capacity"}\n'
    )
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.5s"}):
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        words = ["run", str(experiment), "--out", str(tmp_path / "out"), "--scheduler"]
        assert main([*words, address]) == 1
        assert capsys.readouterr().err.startswith(f"no Dask scheduler answers at {address}")
        assert main([*words, f"nothing://{address}"]) == 2
        assert "cannot be used" in capsys.readouterr().err


@pytest.mark.parametrize("protocol", ["tcp", "tls", "nothing"])
def test_a_failed_connection_leaves_no_client_half_open(protocol):
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))
        executor = qc.create("executor", "dask", address=f"{protocol}://127.0.0.1:{ours.getsockname()[1]}")
        # Holding the error keeps the garbage collector from closing the client.
        with pytest.raises((qc.RunError, qc.InputError)) as held:
            executor.start({})
    assert executor.address in str(held.value)
    clients = [each for each in gc.get_objects() if issubclass(type(each), Client)]
    assert "connecting" not in [client.status for client in clients]


def test_a_scheduler_that_stops_ends_the_run(cluster, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "protocol": "tcp"}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        LocalCluster(n_workers=0, **options) as scheduler,
    ):
        other = type(cluster)(tmp_path, scheduler.get_client())
        process = other.add_worker()

        def stop():
            while not qc.read_log(tmp_path / "out").batches:
                time.sleep(0.05)
            scheduler.close()

        threading.Thread(target=stop, daemon=True).start()
        try:
            with pytest.raises(qc.RunError, match="lost the cluster"):
                run(tmp_path / "out", other.address, max_shots=10**12)
        finally:
            other.kill(process)
            other.client.close()


def test_the_plugins_that_a_plugin_is_built_on_are_checked_too():
    assert set(versions.needed({})) == {"qeccat-dask", "qeccat-core"}
