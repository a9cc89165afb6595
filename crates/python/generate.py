"""Writes the typed signatures and the result classes, from the installed package.

    python crates/python/generate.py [--check]

The keywords come from the driver's table of options. No table lists a result's keys, so each
command is run in a few ways that between them fill every key, and the attributes are looked at.
"""

import argparse
import inspect
import json
import sys
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import robfolio
from robfolio import _commands, _options, _sides

PACKAGE = Path(__file__).resolve().parent / "python/robfolio"
NOTICE = "Written by crates/python/generate.py; do not edit."
WIDTH = 100

FUNCTIONS = [name for name in robfolio.__all__ if inspect.isfunction(getattr(robfolio, name))]
# Those that fit one estimator with one method, though the options are lists in other commands.
SINGLE = {"estimate", "optimize", "risk"}

# By the Rust type of an option's value. A type with choices needs no entry.
TYPES = {
    "bool": "bool",
    "usize": "t.Integer",
    "u64": "t.Integer",
    "f64": "t.Number",
    "String": "str",
    "PathBuf": "Data",
    "Amount": "t.Amount",
    "Budget": "t.Amount | tuple[t.Number, t.Number]",
    "Ceiling": "t.Number",
    "Decay": 't.Number | Literal["fit"]',
    "Duration": "t.Duration",
    "Every": 't.Integer | Literal["week", "month", "quarter", "year"]',
    "Session": "str",
    "Statement": "str",
}
# The options that take more in Python than their type says.
KEYWORDS = {
    "asset_table": "t.Table",
    "assets": "str | Iterable[Hashable]",
    "columns": "str | Iterable[str]",
    "covariance": "t.Table | ArrayLike",
    "from_": "t.Date",
    "group": "t.Groups",
    "holdings": "t.Table",
    "resample_file": "Iterable[Iterable[t.Integer]] | t.Table",
    "sheet": "str | int",
    "to": "t.Date",
    "weights": "t.Table",
}


def keyword_type(function: str, spec: _options.Spec, aliases: dict[str, list[str]]) -> str:
    if spec.keyword == "estimator":
        return "t.Estimator" if function in SINGLE else "t.Estimators"
    if spec.keyword in KEYWORDS:
        return KEYWORDS[spec.keyword]
    item = spec.value_type.replace(" ", "").removeprefix("Vec<").removesuffix(">")
    if spec.choices:
        one = f"_{item}"
        aliases[one] = spec.choices
    elif item in TYPES:
        one = TYPES[item]
    else:
        sys.exit(f"generate.py: give {item}, the type of {spec.keyword}, an entry in TYPES")
    if spec.form == "repeated" or (spec.form == "list" and function not in SINGLE):
        return f"{one} | Iterable[{one}]"
    return one


def docstring(text: str, indent: str) -> list[str]:
    lines = []
    for line in f'"""{text}'.replace("\\", "\\\\").splitlines():
        more = indent + "    "
        lines += textwrap.wrap(line, WIDTH, initial_indent=indent, subsequent_indent=more) or [""]
    return [*lines, f'{indent}"""']


def signature(name: str, aliases: dict[str, list[str]]) -> list[str]:
    function = getattr(_commands, name)
    parameters = inspect.signature(function).parameters.values()
    lines = [f"def {name}("]
    for parameter in parameters:
        if parameter.kind is parameter.KEYWORD_ONLY and "    *," not in lines:
            lines.append("    *,")
        if spec := function._specs.get(parameter.name):
            kinds = [keyword_type(name, spec, aliases), "None"]
            if parameter.name in _sides.PER_ASSET and "asset_table" in function._specs:
                kinds.insert(1, "t.ByAsset")
            annotation = " | ".join(kinds)
        else:
            annotation = parameter.annotation.replace("'", '"')
        default = "" if parameter.default is parameter.empty else " = None"
        lines.append(f"    {parameter.name}: {annotation}{default},")
    lines.append(f") -> {function.__annotations__['return']}:")
    return [*lines, *docstring(function.__doc__, "    ")]


def signatures() -> str:
    aliases: dict[str, list[str]] = {}
    functions = ["\n".join(signature(name, aliases)) for name in FUNCTIONS]
    lines = [
        f'"""The functions with their typed keywords. {NOTICE}"""',
        "",
        "from collections.abc import Hashable, Iterable",
        "from typing import Literal, TypeAlias",
        "",
        "import pandas as pd",
        "from distributed import Client",
        "from numpy.typing import ArrayLike",
        "",
        "from . import _types as t",
        "from . import results",
        "from ._sources import Data",
        "from ._types import Strategies",
        "",
    ]
    for alias, choices in sorted(aliases.items()):
        words = [f"    {json.dumps(choice)}," for choice in choices]
        lines += [f"{alias}: TypeAlias = Literal[", *words, "]"]
    return "\n\n".join(["\n".join(lines), *functions]) + "\n"


def examples() -> Iterator[robfolio.Result]:
    """Results in which, between them, each key that can be null is so, and is not."""
    market = robfolio.simulate(market="factor", asset_count=4, periods=400)
    intraday = robfolio.simulate(market="jump-diffusion", asset_count=3, periods=12)
    yield from (market, intraday, robfolio.simulate(market="contaminated"))
    yield robfolio.realized(intraday.values, measure="rowcov-mcd")
    yield robfolio.realized(intraday.values)

    prices = market.values
    held = dict.fromkeys(prices.columns, 0.25)
    table = {"sector": dict(zip(held, "aabb", strict=True)), "benchmark": held}
    for data in (prices, prices.to_numpy()):
        for estimator in ("sample", "shrinkage", "mcd", "mrcd", "tempered", "cell-mcd"):
            yield robfolio.estimate(data, estimator=estimator)
        yield robfolio.estimate(data[:4], estimator="sample")
        yield robfolio.frontier(data, points=3)
        yield robfolio.frontier(data, points=3, asset_table=table)
        yield robfolio.score(data, estimator="sample")
        yield robfolio.backtest(data, estimator="sample")
        yield robfolio.backtest(data, asset_table=table, guard_var=0.01, baseline="equal")
        yield robfolio.risk(data, holdings=held)
        yield robfolio.risk(data, holdings=held, asset_table=table, capital=1e6)
        ways: list[dict[str, Any]] = [
            {},
            {"method": "predictable"},
            {"method": "eigen", "allow_short": True},
            {"method": "min-cvar"},
            {"method": "erc"},
            {"method": "historical-var", "max_var": 0.1},
            {"method": "chance", "max_risk": 0.1, "resamples": 20},
            {"method": "resampled", "max_risk": 0.1, "resamples": 20},
            {"method": "calibrated", "max_risk": 0.1, "breach": 0.2},
            {"method": "robust", "max_risk": 0.1},
            {"guard_var": 0.01},
            {"holdings": held, "asset_table": table, "capital": 1e6, "limit": "each sector <= 0.5"},
        ]
        yield from (robfolio.optimize(data, **way) for way in ways)
    covariance = pd.DataFrame(np.eye(4) / 1e4, prices.columns, prices.columns)
    yield robfolio.optimize(covariance=covariance)
    yield robfolio.frontier(covariance=covariance, mean=prices.pct_change().mean(), points=3)
    yield robfolio.optimize(prices.assign(cash=1.0))

    small: dict[str, Any] = {"estimator": ["sample", "shrinkage"], "threads": 1}
    yield robfolio.study("random-portfolios", prices, size=3, portfolios=4, **small)
    yield robfolio.study("exceedance", prices, max_risk=0.1, samples=2, resamples=20, **small)
    yield robfolio.study("utility", prices, risk_aversion=5, samples=2, resamples=20, **small)
    yield robfolio.study("contamination", samples=2, shares=0.1, **small)


def type_of(value: object) -> str:
    kinds = {
        type(None): "None",
        bool: "bool",
        int: "int",
        float: "float",
        str: "str",
        list: "list[Any]",
        dict: "dict[str, Any]",
        pd.DataFrame: "pd.DataFrame",
        pd.Series: "pd.Series[float]",
        pd.Index: "pd.Index[Any]",
        np.ndarray: "NDArray[np.float64]",
    }
    return next((name for kind, name in kinds.items() if isinstance(value, kind)), "Any")


def union(kinds: set[str]) -> str:
    # Of a key that was never filled, nothing is known.
    if "Any" in kinds or kinds == {"None"}:
        return "Any"
    return " | ".join(sorted(kinds, key=lambda kind: (kind == "None", kind)))


def results() -> str:
    classes: dict[str, dict[str, set[str]]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", robfolio.RobfolioWarning)
        for result in examples():
            attributes = classes.setdefault(type(result).__name__, {})
            for name, value in result._attributes().items():
                attributes.setdefault(name, set()).add(type_of(value))
    blocks = []
    for name, attributes in sorted(classes.items()):
        function = name.removesuffix("Result").lower()
        lines = [f"class {name}(TypedResult):", f'    """What `robfolio.{function}` found."""', ""]
        lines += [f"    {key}: {union(kinds)}" for key, kinds in attributes.items()]
        blocks.append("\n".join(lines))
    header = [
        '"""A class for the result of each function, so that editors know its attributes.',
        "",
        NOTICE,
        '"""',
        "",
        "from __future__ import annotations",
        "",
        "from typing import Any",
        "",
    ]
    if any("NDArray" in block for block in blocks):
        header += ["import numpy as np", "import pandas as pd", "from numpy.typing import NDArray"]
    else:
        header += ["import pandas as pd"]
    header += ["", "from ._result import TypedResult"]
    return "\n\n\n".join(["\n".join(header), *blocks]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes the typed signatures and result classes.")
    parser.add_argument("--check", action="store_true", help="fail if they are not current")
    is_check = parser.parse_args().check
    for name, text in {"_signatures.pyi": signatures(), "results.py": results()}.items():
        if not is_check:
            (PACKAGE / name).write_text(text, encoding="utf-8")
        elif (PACKAGE / name).read_text(encoding="utf-8") != text:
            sys.exit(f"{name} is not current; run: bash crates/python/check.sh generate")


if __name__ == "__main__":
    main()
