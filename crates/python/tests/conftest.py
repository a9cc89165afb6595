import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import robfolio

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def program():
    """Runs the command line, and gives what it prints."""
    binary = os.environ.get("ROBFOLIO_BINARY", ROOT / "target/debug/robfolio")

    def run(*words):
        command = [binary, *map(str, words)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    return run


@pytest.fixture(scope="session")
def cli(program):
    """The command line's JSON for Python's keywords."""

    def run(command, *files, **options):
        flags = []
        for name, value in options.items():
            flag = "--" + name.rstrip("_").replace("_", "-")
            text = ",".join(map(str, value)) if isinstance(value, list) else value
            flags.append(flag if value is True else f"{flag}={text}")
        return json.loads(program(*command.split(), *files, *flags, "--format=json"))

    return run


@pytest.fixture
def prices():
    market = robfolio.simulate(market="contaminated", share=0.05, distance=6, periods=300, seed=3)
    return market.values.set_axis(["oil", "gold", "Żywiec", "S&P <500>", "tin"], axis=1)


@pytest.fixture
def file(prices, tmp_path):
    prices.to_csv(tmp_path / "prices.csv", index_label="date")
    return tmp_path / "prices.csv"


@pytest.fixture
def returns():
    """Correlated normal returns, of which the first ten are far out."""
    generator = np.random.default_rng(1)
    values = generator.normal(size=(200, 4)) @ np.triu(np.ones((4, 4))) / 100
    values[:10] += [0.2, -0.2, 0.2, -0.2]
    return values
