"""The GIL, Ctrl-C and forks. Each runs in a process of its own."""

import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGINT to send or fork")


def run(script):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_ctrl_c_interrupts_and_the_gil_is_free():
    # Each call would take hours. The signal comes from a Python thread, which needs the GIL.
    assert run("""
        import os, signal, threading, time
        import numpy as np, robfolio
        from robfolio.covariance import MinCovDet

        signal.signal(signal.SIGINT, signal.default_int_handler)
        def interrupt(call):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                call()
            except KeyboardInterrupt:
                print("interrupted")

        def is_idle():
            before = time.process_time()
            time.sleep(0.2)
            return time.process_time() - before < 0.01

        for threads in (None, 1):
            interrupt(lambda: robfolio.study("contamination", samples=10**6, threads=threads))
            while not is_idle():
                pass
        wide = np.random.default_rng(0).normal(size=(590, 250))
        interrupt(lambda: MinCovDet(starts=10**6).fit(wide))
        print(len(robfolio.optimize(example="fx").weights))
    """) == ["interrupted", "interrupted", "interrupted", "10"]


def test_nothing_calls_python_after_ctrl_c():
    # The signal comes while the user's code runs, and many more windows are waiting for it.
    assert run("""
        import os, signal, time
        import robfolio

        signal.signal(signal.SIGINT, signal.default_int_handler)
        def mine(returns):
            calls.append(returns)
            if len(calls) == 5:
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(60)
            return returns.cov() if keyword == "estimator" else {}

        for keyword in ("estimator", "strategies"):
            calls = []
            try:
                robfolio.backtest(example="fx", every=1, **{keyword: mine})
            except KeyboardInterrupt:
                robfolio.backtest(example="fx", every=100)
                time.sleep(0.2)
                print(len(calls))
    """) == ["5", "5"]


def test_threads_and_forks_get_the_same_numbers():
    assert run("""
        import multiprocessing
        from concurrent.futures import ThreadPoolExecutor
        import robfolio

        def growth(seed):
            return robfolio.backtest(example="fx", estimator="mcd", every=400, seed=seed).to_json()

        expected = [growth(seed) for seed in range(4)]
        print(list(ThreadPoolExecutor(4).map(growth, range(4))) == expected)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(growth, range(4)) == expected)
    """) == ["True", "True"]
