"""A real Dask cluster on loopback, shared by the tests that need one."""

import pytest


@pytest.fixture(scope="session")
def dask_cluster():
    """The address of a scheduler with two worker processes, for `on_cluster` or `--scheduler`."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster.scheduler_address
