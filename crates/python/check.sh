#!/usr/bin/env bash
# Builds the wheel, installs it in a virtual environment of its own, and runs every check on it.
# Then the tutorial runs in a new environment outside the checkout, and the tests run again on the
# newest Python and on the oldest, with the oldest libraries. It needs Rust, and python3 with venv.
#
# `check.sh generate` instead writes the typed signatures and result classes anew.
set -euo pipefail
cd "$(dirname "$0")"
here="$PWD"
target="$(mkdir -p "${CARGO_TARGET_DIR:-../../target}" && cd "$_" && pwd)"
work="$target/python"
# Only a small part of each library is ever imported, so that is compiled on first use, and kept
# for the many processes that the tests start.
unset PYTHONDONTWRITEBYTECODE
install=(-m pip install --quiet --disable-pip-version-check --no-compile)

[ -x "$work/venv/bin/pip" ] || python3 -m venv --clear "$work/venv"
export PATH="$work/venv/bin:$PATH" PYO3_PYTHON="$work/venv/bin/python"
python "${install[@]}" --requirement requirements-dev.txt

# The dev profile optimises the numeric crates, and builds in a fraction of a release's time.
rm -rf "$work/wheels"
maturin build --out "$work/wheels"
wheel="$(echo "$work"/wheels/robfolio-*-abi3-*.whl)"
python "${install[@]}" --force-reinstall --no-deps "$wheel"

if [ "${1:-}" = generate ]; then
    python generate.py
    exit
fi
python generate.py --check

scripts=(../../xtask/peers ../io/tests/fixtures)
ruff check --config pyproject.toml . "${scripts[@]}"
ruff format --config pyproject.toml --check . "${scripts[@]}"
mypy

# The tests compare the package with the command line. With both packages named, the dependencies
# keep the features that the wheel was built with, and are not built again.
cargo build --locked --package robfolio --package robfolio-python --bin robfolio
export ROBFOLIO_BINARY="$target/debug/robfolio"
pytest

# The interpreter of the first of these versions that is on the PATH, or that pyenv has.
find_python() {
    local version candidate
    for version in "$@"; do
        for candidate in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
            "$candidate" -c "import ensurepip, sys; print(sys.executable)" 2>/dev/null && return
        done
    done
    return 1
}
oldest="$(find_python 3.{10..19})"
newest="$(find_python 3.{19..10})"

outside="$(mktemp -d)"
trap 'rm -rf "$outside"' EXIT
cd "$outside"
# Those left out need the peers and mypy, which the run above had.
tests=("$here/tests" -p no:cacheprovider --quiet --ignore="$here"/tests/test_{docs,peers,typing}.py)

check_newest() {
    echo "== the tutorial and the tests, with the newest libraries on $("$newest" --version)"
    "$newest" -m venv newest
    newest/bin/python "${install[@]}" "$wheel" pyarrow
    sed -n '/^```python/,/^```/{/^```/!p}' "$here/../../docs/python-tutorial.md" >tutorial.py
    newest/bin/python tutorial.py
    test -s orders.csv
    newest/bin/python "${install[@]}" "${wheel}[dask]" polars pytest
    newest/bin/pytest "${tests[@]}" --basetemp newest/tmp
}

check_oldest() {
    echo "== the tests, with the oldest libraries on $("$oldest" --version)"
    if "$oldest" -c 'import sys; sys.exit(sys.version_info < (3, 12))'; then
        echo "skipped: they have no wheels for Python 3.12 or later"
        return
    fi
    "$oldest" -m venv oldest
    oldest/bin/python "${install[@]}" --requirement "$here/requirements-oldest.txt" \
        "${wheel}[dask]" polars pytest
    oldest/bin/pytest "${tests[@]}" --basetemp oldest/tmp
}

# Side by side, since each keeps only one core busy.
check_newest >newest.log 2>&1 &
newest_job=$!
check_oldest >oldest.log 2>&1 &
oldest_job=$!
status=0
wait "$newest_job" || status=1
wait "$oldest_job" || status=1
cat newest.log oldest.log
exit "$status"
