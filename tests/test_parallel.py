import errno
import os
import signal
import socket
import subprocess
import sys
from functools import partial

import joblib
import numpy as np
import pytest

import cfica
from cfica._base import parallel
from cfica._base.parallel import on_cluster, run_tasks, seeds

CALLS = []
DEADLOCK = 300  # Seconds after which a test of a few seconds fails, and does not hang.


def scaled(task, factor=1):
    CALLS.append(task)
    if task == "interrupt":
        raise KeyboardInterrupt
    return task * factor


@pytest.fixture
def calls():
    CALLS.clear()
    return CALLS


@pytest.fixture
def simulate():
    def draw(seed):
        x = np.random.default_rng(seed).standard_normal((300, 30))
        return np.linalg.eigvalsh(x.T @ x)[0], os.getpid()

    return draw


@pytest.mark.parametrize("backend", ["loky", "threading", "dask"])
def test_every_back_end_gives_the_same_numbers_and_a_bar(backend, simulate, request, capsys):
    expected = [value for value, _ in run_tasks(simulate, seeds(3, 12))]
    assert capsys.readouterr().err == ""  # No bar by default, since this is not a terminal.
    if backend == "dask":
        context = on_cluster(request.getfixturevalue("dask_cluster"))
    else:
        context = joblib.parallel_config(backend=backend, n_jobs=2)
    with context:
        results = run_tasks(simulate, seeds(3, 12), progress=True, label="draws")
    assert [value for value, _ in results] == expected
    assert (os.getpid() in {pid for _, pid in results}) == (backend == "threading")
    assert "draws: 100%" in capsys.readouterr().err


def test_an_error_on_a_worker_reaches_the_caller(dask_cluster):
    with on_cluster(dask_cluster), pytest.raises(ValueError, match="invalid literal"):
        run_tasks(int, ["1", "one"])


@pytest.fixture
def one_thread():
    """A client whose cluster has one thread, which a task that waits for others must give up."""
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def upper_band(seed):
    y = np.random.default_rng(seed).exponential(size=(200, 2))
    fit = cfica.SVAR(y, 1).fit("covariance", zeros="lower triangular")
    return np.asarray(fit.irf(2, draws=20, random_state=seed).upper)


def test_bootstraps_run_inside_the_users_own_dask_tasks(one_thread):
    from distributed import worker_client

    def plain(seed):
        with joblib.parallel_config("dask"):
            return upper_band(seed)

    def seceded(seed):
        with worker_client():
            return plain(seed)

    def after_an_error(seed):
        with joblib.parallel_config("dask"), pytest.raises(ValueError, match="invalid literal"):
            run_tasks(int, ["one"])
        return plain(seed)

    futures = [one_thread.submit(task, 0) for task in (plain, seceded, after_an_error)]
    for future in futures:
        np.testing.assert_array_equal(future.result(timeout=DEADLOCK), upper_band(0))


def test_a_killed_local_worker_is_a_clear_error():
    with pytest.raises(OSError, match="worker process was killed"):
        run_tasks(os._exit, [1, 1], n_jobs=2)


@pytest.mark.parametrize(("retries", "cause"), [(0, "worker .* was killed"), (3, "no worker for")])
def test_a_killed_dask_worker_ends_the_run_and_keeps_its_parts(retries, cause, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "allowed_failures": retries}
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=local
    ) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        options = ["--no-nanny", "--no-dashboard", "--nthreads=1", "--host=127.0.0.1"]
        worker = subprocess.Popen([*command, *options], stderr=subprocess.DEVNULL)
        try:
            with distributed.Client(cluster, set_as_default=False) as client:
                client.wait_for_workers(1)
                with joblib.parallel_config("dask", client=client, wait_for_workers_timeout=1):
                    # Signal 0 does nothing.
                    send, tasks = partial(os.kill, worker.pid), [0, signal.SIGKILL]
                    run_tasks(send, tasks[:1], parts=tmp_path)
                    with pytest.raises(OSError, match=f"{cause}.*1 finished parts of 2 are kept"):
                        run_tasks(send, tasks, parts=tmp_path)
        finally:
            worker.kill()
            worker.wait()
    assert len(list(tmp_path.iterdir())) == 1


def test_workers_of_another_version_are_refused(dask_cluster, monkeypatch):
    monkeypatch.setattr(cfica, "__version__", "99")
    with pytest.raises(ValueError, match="Install version 99"), on_cluster(dask_cluster):
        pass


def test_a_scheduler_that_does_not_answer_is_a_clear_error():
    pytest.importorskip("distributed")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ValueError, match="No Dask scheduler"), on_cluster(address, timeout=0.2):
            pass


def test_an_interrupted_run_resumes(tmp_path, calls):
    with pytest.raises(KeyboardInterrupt):
        run_tasks(scaled, [1, 2, "interrupt"], parts=tmp_path)
    calls.clear()
    assert run_tasks(scaled, [1, 2, 3], parts=tmp_path) == [1, 2, 3]
    assert calls == [3]


def test_a_full_disk_keeps_the_finished_parts(tmp_path, calls, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    run_tasks(scaled, [1], parts=tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"No space left on device\. .*run again to resume"):
            run_tasks(scaled, [1, 2], parts=tmp_path)
    assert run_tasks(scaled, [1, 2], parts=tmp_path) == [1, 2]
    assert calls == [1, 2, 2]


@pytest.mark.parametrize("change", ["nothing", "settings", "version", "source", "damage"])
def test_parts_are_reused_only_if_nothing_changed(change, tmp_path, calls, monkeypatch):
    monkeypatch.delenv("CFICA_PARTS_KEY", raising=False)
    run_tasks(partial(scaled, factor=2), [5], parts=tmp_path)
    if change == "version":
        monkeypatch.setattr(cfica, "__version__", "99")
    if change == "source":
        monkeypatch.setattr(parallel, "_source_digest", lambda: "edited")
    if change == "damage":
        [part] = tmp_path.iterdir()
        part.write_bytes(part.read_bytes()[:-2])
    factor = 3 if change == "settings" else 2
    assert run_tasks(partial(scaled, factor=factor), [5], parts=tmp_path) == [5 * factor]
    assert len(calls) == (1 if change == "nothing" else 2)


def test_seeds_leave_a_seed_sequence_unchanged():
    root = np.random.SeedSequence(4)
    states = [[seed.generate_state(1)[0] for seed in seeds(root, 3)] for _ in range(2)]
    assert states[0] == states[1] == [seed.generate_state(1)[0] for seed in root.spawn(3)]


def test_bad_options_are_named():
    with pytest.raises(ValueError, match="random_state=-1"):
        seeds(-1, 2)
    with pytest.raises(ValueError, match="n_jobs=0"):
        run_tasks(abs, [1], n_jobs=0)
