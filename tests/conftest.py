from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def third_party(folder):
    path = ROOT.parent / "shared" / folder
    if not path.is_dir():
        pytest.skip(f"the third-party files in ../shared/{folder} are not here")
    return path


@pytest.fixture(scope="session")
def data():
    return third_party("data")


@pytest.fixture(scope="session")
def reference():
    return third_party("reference")


@pytest.fixture(params=["numpy", "numba"])
def engine(request):
    return request.param
