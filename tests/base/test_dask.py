"""`executor=` on a real dask cluster: worker processes on loopback, one of which dies."""

import os
from concurrent.futures import Executor

import numpy as np
import pandas as pd
import pytest

import ssakit
from helpers import sine

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

VALUES = 50 + 4 * sine(72, 12)[:, None] + np.random.default_rng(0).normal(size=(72, 48)).cumsum(0)
WIDE = pd.DataFrame(VALUES, pd.date_range("2010-01-01", periods=72, freq="MS")).add_prefix("s")

CALLS = {
    "forecast_many": lambda **more: ssakit.forecast_many(WIDE, 6, level=0.9, **more),
    "leading_indicators": lambda **more: ssakit.leading_indicators(
        WIDE.iloc[:, :3], horizons=(1,), test_size=12, windows=[6, 12], placebos=9, **more
    ),
}


@pytest.fixture(scope="module")
def client():
    # By default a worker that takes over 15 s to restart is given up, as on a busy machine.
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "600s"}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


class Watched(Executor):
    """Passes tasks on, and leaves a file for each process that ran one.

    The first process to run the second task dies when that task is done.
    """

    def __init__(self, inner, folder):
        self.inner, self.folder, self.count = inner, folder, 0

    def submit(self, task):
        self.count += 1
        folder, fatal = self.folder, self.count == 2

        def run():
            result = task()
            (folder / f"ran-{os.getpid()}").touch()
            if fatal and not (folder / "died").exists():
                (folder / "died").touch()
                os._exit(1)
            return result

        return self.inner.submit(run)


@pytest.mark.parametrize("name", CALLS)
def test_a_cluster_that_loses_a_worker_gives_the_results_of_threads(client, tmp_path, name):
    client.wait_for_workers(2, timeout=300)
    actual = CALLS[name](executor=Watched(client.get_executor(), tmp_path))
    pd.testing.assert_frame_equal(actual.to_frame(), CALLS[name]().to_frame(), check_exact=True)
    assert (tmp_path / "died").exists()
    processes = {path.name for path in tmp_path.glob("ran-*")}
    assert processes
    assert f"ran-{os.getpid()}" not in processes


def test_a_client_stands_for_its_executor(client):
    call = CALLS["forecast_many"]
    assert call(executor=client).mean.tolist() == call().mean.tolist()
