#!/usr/bin/env bash
# Builds the wheel, installs it in a virtual environment of its own, and runs every check on it.
# It needs Rust, and python3 with venv.
set -euo pipefail
cd "$(dirname "$0")"
target="$(mkdir -p "${CARGO_TARGET_DIR:-../../target}" && cd "$_" && pwd)"
work="$target/python"

[ -x "$work/venv/bin/pip" ] || python3 -m venv --clear "$work/venv"
export PATH="$work/venv/bin:$PATH" PYO3_PYTHON="$work/venv/bin/python"
pip install --quiet --disable-pip-version-check --requirement requirements-dev.txt

cargo clippy --version || rustup component add clippy
cargo clippy --locked --package robfolio-python --all-targets --no-deps -- -D warnings
scripts=(../../xtask/peers ../io/tests/fixtures)
ruff check --config pyproject.toml . "${scripts[@]}"
ruff format --config pyproject.toml --check . "${scripts[@]}"
mypy

rm -rf "$work/wheels"
maturin build --release --out "$work/wheels"
wheel=("$work"/wheels/robfolio-*-abi3-*.whl)
pip uninstall --quiet --yes robfolio
pip install --quiet --disable-pip-version-check "${wheel[0]}[dask]"

# The tests compare the package with the command line.
cargo build --locked --release --package robfolio --bin robfolio
ROBFOLIO_BINARY="$target/release/robfolio" pytest
