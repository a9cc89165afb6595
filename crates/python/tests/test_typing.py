"""mypy knows each keyword and attribute, and refuses those that there are not."""

import re
import subprocess
import sys

SCRIPT = """
import numpy as np
import pandas as pd
import robfolio
from robfolio.covariance import Mrcd

def momentum(returns: pd.DataFrame) -> "pd.Series[float]":
    return returns.mean()

prices = robfolio.read(example="fx", from_=pd.Timestamp("2015"))
result = robfolio.backtest(
    prices, estimator=["tempered", Mrcd()], strategies={"mine": momentum}, every="month"
)
returns: pd.DataFrame = result.net_returns
portfolio = robfolio.optimize(prices, max_weight={"CHF": 0.1}, budget=(0.9, 1), window=np.int64(9))
risk: float = robfolio.risk(prices, holdings=portfolio.weights).value_at_risk
untyped: robfolio.Result = portfolio
print(untyped.weights, untyped.anything, portfolio.to_json())

robfolio.optimize(prices, max_wieght=0.5)  # call-arg
robfolio.estimate(prices, every=5)  # call-arg
robfolio.optimize(prices, method="min-varience")  # arg-type
robfolio.backtest(prices, window="long")  # arg-type
portfolio.wieghts  # attr-defined
text: str = portfolio.volatility  # assignment
"""


def test_mypy_checks_keywords_and_attributes(root, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", tmp_path / "script.py"]
    # The package's own settings are strict, and its cache spares reading pandas' stubs again.
    done = subprocess.run(command, cwd=root / "crates/python", capture_output=True, text=True)
    said = done.stdout
    found = re.findall(r"script\.py:(\d+): error: .*\[([a-z-]+)\]$", said, flags=re.MULTILINE)
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert found == [
        (str(number), line.split("# ")[1]) for number, line in lines if "# " in line
    ], said
