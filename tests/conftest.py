import os
from pathlib import Path

import pytest
from cluster import dask_cluster  # noqa: F401
from hypothesis import settings

os.environ["CFICA_OFFLINE"] = "1"
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's files (`series/` and `other/`), which are never committed."""
    if not (folder := os.environ.get("CFICA_TEST_DATA")):
        pytest.skip("the real data files are absent; set CFICA_TEST_DATA to their folder")
    return Path(folder).resolve(strict=True)
