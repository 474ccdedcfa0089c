import pytest

from reading import ReadingBench


@pytest.fixture
def bench(tmp_path):
    return ReadingBench(tmp_path)
