"""Property tests are seeded. `--rounds 20` runs twenty times as many examples."""

import random

import mpmath
import pytest
from hypothesis import HealthCheck, settings

mpmath.mp.dps = 50


def pytest_addoption(parser):
    parser.addoption("--rounds", type=int, default=1, help="multiply the examples of each property test")


def pytest_configure(config):
    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=150 * config.getoption("rounds"),
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


@pytest.fixture
def draws(request):
    """`for rng in draws(30)` gives one seeded generator for each example."""
    rounds = request.config.getoption("rounds")
    return lambda count: (random.Random(f"{request.node.name} {i}") for i in range(count * rounds))


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
