"""The Python in the manual runs, and the package ships its types."""

import re
import subprocess
import sys
from importlib.metadata import requires
from importlib.resources import files

import robfolio
from robfolio import covariance


def test_the_manuals_python_runs(root, tmp_path):
    page = (root / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", page, flags=re.DOTALL | re.MULTILINE)
    assert len(blocks) >= 5
    # As in a notebook, there is no script for Dask's workers to import.
    command = [sys.executable, "-c", "\n".join(blocks)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    for name in {*robfolio.__all__, *covariance.__all__} - {"__version__"}:
        assert f"`{name}" in page


def test_types_are_shipped():
    assert (files(robfolio) / "py.typed").is_file()
    stubs = (files(robfolio) / "_robfolio.pyi").read_text(encoding="utf-8")
    described = set(re.findall(r"^(?:def|class) ([A-Za-z]\w*)", stubs, flags=re.MULTILINE))
    assert described == set(robfolio._robfolio.__all__) - {"__version__"}


def test_the_oldest_libraries_that_are_tested_are_those_declared(root):
    declared = {one.split(";")[0].strip() for one in requires("robfolio")}
    tested = (root / "crates/python/requirements-oldest.txt").read_text().splitlines()[1:]
    least = {line.replace("==", ">=").removesuffix(".0") for line in tested}
    assert least == {one for one in declared if not one.startswith("skfolio")}
