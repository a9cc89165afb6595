"""Studies, backtests and scores on a Dask cluster of worker processes, on loopback."""

import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin
from distributed.protocol import dumps
from sklearn.covariance import OAS

import robfolio
from robfolio.covariance import Mrcd


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster) as client:
        yield client


class Watch(SchedulerPlugin):
    """Notes who finishes what, and kills the workers in `victims` once both have results."""

    name = "watch"

    def __init__(self, victims=()):
        self.victims, self.finished = list(victims), []

    def transition(self, key, start, finish, *args, worker=None, **kwargs):
        if (start, finish) == ("processing", "memory"):
            self.finished.append((key, worker))
        has_worked = {address for _, address in self.finished}
        while self.victims and len(self.finished) > 5 and len(has_worked) > 1:
            os.kill(self.victims.pop(), signal.SIGKILL)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("random-portfolios", {"size": 3, "portfolios": 7, "window": 100, "every": 50}),
        ("exceedance", {"max_risk": [0.005, 0.02], "samples": 45, "resamples": 20, "seed": 5}),
        ("utility", {"risk_aversion": 5, "samples": 1, "resamples": 20, "threads": 2}),
        ("contamination", {"samples": 5, "shares": [0.1], "estimator": "mcd"}),
    ],
)
def test_the_result_is_that_of_one_machine(client, prices, name, options):
    ours = robfolio.study(name, prices, client=client, **options)
    expected = robfolio.study(name, prices, **options)
    assert ours.to_json() == expected.to_json()
    assert ours.to_html() == expected.to_html()


@pytest.mark.parametrize(
    "options",
    [
        {"method": ["min-variance", "erc"], "cost": 0.002, "baseline": "equal"},
        {"guard_var": 0.005, "max_turnover": 0.2, "cash_rate": "3%/yr", "delay": 1},
        {"estimator": ["mcd", "tempered"], "warm_start": True, "every": 3, "min_history": 30},
    ],
)
def test_a_backtest_is_that_of_one_machine(client, prices, options):
    # A late listing, a halt, a delisting, and windows that MCD cannot fit.
    prices.iloc[:120, 0] = prices.iloc[150:175, 1] = prices.iloc[260:, 2] = np.nan
    prices.iloc[:90, 3] = prices.iloc[90, 3]
    caller = os.getpid()

    def mine(returns, holdings):
        assert (os.getpid() != caller) == is_spread
        return 0.5 * holdings + 0.5 / len(holdings)

    estimators = ["mcd", "sample:window=50", Mrcd(), OAS()]
    options = {"estimator": estimators, "strategies": mine, "window": 100, "every": 20} | options
    is_spread = True
    ours = robfolio.backtest(prices, client=client, **options)
    is_spread = False
    expected = robfolio.backtest(prices, **options)
    assert len(expected.failures) > 0
    assert ours.to_json() == expected.to_json()
    assert ours.to_html() == expected.to_html()


def test_a_score_is_that_of_one_machine(client, prices):
    prices.iloc[:120, 0] = prices.iloc[150:175, 1] = np.nan
    prices.iloc[:90, 3] = prices.iloc[90, 3]
    options = {"estimator": ["mcd", "tempered:window=80", OAS()], "window": 100, "every": 20}
    ours = robfolio.score(prices, client=client, **options)
    expected = robfolio.score(prices, **options)
    assert len(expected.failures) > 0
    assert ours.to_json() == expected.to_json()
    assert ours.to_html() == expected.to_html()


def test_a_study_takes_a_users_estimator(client, prices):
    options = {"estimator": [OAS(), Mrcd()], "samples": 3, "shares": 0.1}
    ours = robfolio.study("contamination", client=client, **options)
    assert ours.to_json() == robfolio.study("contamination", **options).to_json()


def test_a_users_exception_comes_back_from_its_worker(client, prices):
    with pytest.raises(ZeroDivisionError) as caught:
        robfolio.backtest(prices, strategies=lambda returns: 1 / 0, client=client)
    assert caught.traceback[-1].name == "<lambda>"
    with pytest.raises(robfolio.DataError, match="window"):
        robfolio.score(prices, window=1000, client=client)


def test_workers_need_not_see_the_files(client, prices, tmp_path, monkeypatch):
    # The paths are relative to a folder that the workers are not in.
    monkeypatch.chdir(tmp_path)
    os.mkdir("folder")
    prices[["oil", "gold"]].to_csv("folder/some.csv")
    (tmp_path / "folder/notes.txt").write_text("bought in May\n")
    prices["tin"].to_csv("tin.csv")
    (tmp_path / "rows.txt").write_text("0 1 2 3 4 5 6 7\n2 3 4 5 6 7 8 9\n")
    options = {"risk_aversion": 5, "samples": 4, "resample_file": "rows.txt"}
    with pytest.warns(robfolio.RobfolioWarning, match=r"notes\.txt"):
        ours = robfolio.study("utility", ["folder", "tin.csv"], client=client, **options)
    assert ours.to_json() == robfolio.study("utility", ["folder", "tin.csv"], **options).to_json()


def test_a_workers_error_is_raised(client, prices):
    with pytest.raises(robfolio.DataError, match='input="returns"'):
        robfolio.study("utility", -prices, risk_aversion=5, samples=4, client=client)


def test_the_data_is_sent_once(client, monkeypatch):
    prices = robfolio.simulate(asset_count=50, periods=2000).values
    sent, send = [], client._send_to_scheduler

    def count(message):
        if message["op"] == "update-graph":
            sent.append(sum(memoryview(frame).nbytes for frame in dumps(message)))
        send(message)

    def fetched(dask_worker):
        return [key for transfer in dask_worker.transfer_incoming_log for key in transfer["keys"]]

    monkeypatch.setattr(client, "_send_to_scheduler", count)
    before = sum(map(len, client.run(fetched).values()))
    robfolio.study("random-portfolios", prices, portfolios=64, estimator="sample", client=client)
    assert prices.to_numpy().nbytes < sum(sent) < 1.5 * prices.to_numpy().nbytes
    # One worker has it from the scheduler, and the other from that one.
    assert sum(map(len, client.run(fetched).values())) == before + 1


@pytest.mark.parametrize("lost", [1, 2])
def test_the_result_is_the_same_when_workers_are_lost_midway(client, prices, lost):
    client.wait_for_workers(2)
    options = {"max_risk": 0.02, "samples": 200, "estimator": "mcd", "method": "max-return"}
    workers = client.run(os.getpid)
    watch = Watch(list(workers.values())[:lost])
    client.cluster.scheduler.add_plugin(watch)
    ours = robfolio.study("exceedance", prices, client=client, **options)
    client.cluster.scheduler.remove_plugin(watch.name)
    assert not set(list(workers)[:lost]) & set(client.nthreads())
    keys = [key for key, _ in watch.finished]
    assert len(set(keys)) < len(keys), "no finished work was lost"
    assert ours.to_json() == robfolio.study("exceedance", prices, **options).to_json()
