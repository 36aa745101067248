"""Tolerances against true errors, on chosen cases and on random ones."""

import random
import unittest
from concurrent.futures import ThreadPoolExecutor

from ringdown_runs import balance_error
from solver_runs import AXISYMMETRIC, error_between, exact_gbu, signal, solve

A = AXISYMMETRIC
# Each with the keys of a far finer run, or with the degree of its exact solution.
CASES = [
    ("ringdown", [A, "time.end=40"], "grid.radial=56 grid.lmax=12 time.courant=0.4"),
    ("ringdown", [A, "data.l=3", "data.parity=odd", "data.amplitude=1e-3", "time.end=30"],
     "grid.radial=52 grid.lmax=12 time.courant=0.3"),
    ("ringdown", [A, "data.l=6", "time.end=20"], "grid.radial=56 grid.lmax=30 time.courant=0.25"),
    ("ringdown", [A, "data.amplitude=0.27", "time.end=20"],
     "grid.radial=64 grid.lmax=26 time.courant=0.4"),
    ("ringdown", [A, "data.spin=0.5", "data.l=4", "time.end=20", "output.horizon=false"],
     "grid.radial=52 grid.lmax=24 time.courant=0.3"),
    ("ringdown", [A, "data.spin=0.9", "time.end=20", "output.horizon=false"],
     "grid.radial=52 grid.lmax=32 time.courant=0.4"),
    ("ringdown", ["time.end=12"], "grid.radial=32 grid.lmax=8 time.courant=0.5"),
    ("gbu", [A], 2),
    ("gbu", [A, "map.n=1.5", "data.l=4"], 4),
    ("gbu", [A, "map.tilt=0.3", "data.l=1"], 1),
    ("collapse", ["time.end=30"], "grid.radial=256 grid.subdomains=8 grid.tolerance=1e-11"),
    ("collapse", ["data.mass=0", "data.amplitude=0.03", "time.end=25"],
     "grid.radial=256 grid.subdomains=8 grid.tolerance=1e-11"),
]


def in_parallel(function, items):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(function, items))


def measure(case):
    example, keys, finer = case
    # The columns must hold all of the signal.
    wide = ["output.lmax=32" if A in keys else "output.lmax=8"] if example == "ringdown" else []
    runs = {tolerance: solve(example, *keys, *wide, f"accuracy.tolerance={tolerance}")
            for tolerance in (1e-4, 1e-6, 1e-8) if tolerance > 1e-7 or keys != ["time.end=12"]}
    right = (exact_gbu(runs[1e-4].table["t"], finer) if example == "gbu"
             else signal(solve(example, *keys, *wide, *finer.split()).table))
    rows = [(tolerance, run.status, error_between(signal(run.table), right),
             run.summary["estimated_error"], run.seconds) for tolerance, run in runs.items()]
    print(example, *keys, *(f"\n  {row[0]:.0e}: status {row[1]}, error {row[2]:.1e}, estimate "
                            f"{row[3]:.1e}, {row[4]:.1f} s" for row in rows), flush=True)
    return rows


def random_case(chance):
    """The example, its physical keys, and its grid keys. Few differ in the first, which saves
    reference runs."""
    pick = chance.choice
    example = pick(["ringdown", "ringdown", "gbu", "collapse"])
    if example == "ringdown":
        physics = [A, "time.end=12", "output.horizon=false", "output.lmax=12", *pick([
            [], ["data.l=3", "data.parity=odd"], ["data.l=4", "data.amplitude=1e-4"],
            ["data.amplitude=0.15"], ["data.spin=-0.6"], ["gauge.kind=paper"],
            ["data.more=3:0:even:0.02"]])]
    elif example == "gbu":
        physics = [A, "time.end=7", *pick([[], ["data.l=0", "gauge.driver=true"], ["data.l=5"],
                                           ["map.n=1.3", "data.amplitude=30"],
                                           ["grid.inner_radius=3", "data.l=1"]])]
    else:
        # Each lasts until its signal has arrived, as the estimate is relative to that peak.
        physics = pick([["time.end=10"], ["data.mass=2", "data.amplitude=-0.03", "time.end=50"],
                        ["data.mass=0", "data.amplitude=0.02", "time.end=18"]])
    options = {"grid.radial": [16, 24, 48, 96], "grid.subdomains": [2, 3, 4],
               "grid.tolerance": [1e-2, 1e-4, 1e-6], "time.courant": [0.5, 1]}
    if example != "collapse":
        options = {"grid.radial": [6, 12, 14, 16, 20, 30], "grid.lmax": [2, 3, 4, 6],
                   "grid.subdomains": [1, 2], "time.courant": [0.5, 1], "grid.damping": [0.3, 3],
                   "grid.scheme": ["gauss", "lobatto"],
                   "time.integrator": ["runge_kutta", "exponential"]}
    grid = {key: pick(values) for key, values in options.items() if chance.random() < 0.25}
    if "grid.radial" in grid and example != "collapse" and chance.random() < 0.3:
        grid |= {"grid.scheme": "finite_difference", "grid.order": pick([2, 4, 6])}
    free = [f"accuracy.tolerance={pick([1e-2, 1e-3, 1e-4, 1e-5])}", f"gauge.p={pick([3, 5, 7])}",
            f"output.every={pick([0.25, 1])}"]
    return example, tuple(physics), [f"{key}={value}" for key, value in grid.items()], free


class Tolerance(unittest.TestCase):
    def test_the_error_is_within_the_tolerance_and_near_its_estimate(self):
        for case, rows in zip(CASES, in_parallel(measure, CASES)):
            for tolerance, status, error, estimate, _ in rows:
                with self.subTest(case=case[:2], tolerance=tolerance):
                    self.assertEqual(status, 0)
                    self.assertLess(error, 3 * tolerance)
                    self.assertGreater(estimate, error / 3)
                    # A linear wave is far more accurate at scri than on the grid, and more so in
                    # the run than in its companion; see docs/accuracy.md.
                    if case[0] != "gbu":
                        self.assertLess(estimate, 30 * error)


class Sweep(unittest.TestCase):
    def test_no_random_run_is_wrong_without_saying_so(self):
        chance = random.Random(9)
        cases = [random_case(chance) for _ in range(200)]
        physics = sorted({case[:2] for case in cases})
        finer = dict(zip(physics, in_parallel(lambda case: solve(
            case[0], *case[1], "output.every=0.25", "accuracy.tolerance=1e-9").table, physics)))
        runs = in_parallel(lambda case: solve(case[0], *case[1], *case[2], *case[3]), cases)
        print("statuses:", {status: sum(run.status == status for run in runs)
                            for status in (0, 2, 3, 4)})
        for (example, keys, grid, free), run in zip(cases, runs):
            with self.subTest(" ".join([example, *keys, *grid, *free])):
                self.assertIn(run.status, (0, 2, 3, 4) if grid else (0,), run.log)
                if run.status == 2:
                    self.assertTrue(any(key.split("=")[0] in run.log for key in grid), run.log)
                elif run.status == 3:
                    self.assertIn("refine", run.log)
                elif run.status == 0:
                    right = finer[example, keys][::4 if "output.every=1" in free else 1]
                    error = error_between(signal(run.table), signal(right))
                    # The finer run is itself no better than this.
                    self.assertLess(error, 10 * run.summary["estimated_error"] + 3e-9)


class Balance(unittest.TestCase):
    def check(self, bound, example, *cases):
        for keys, run in zip(cases, in_parallel(lambda keys: solve(example, *keys), cases)):
            with self.subTest(keys):
                self.assertEqual(run.status, 0, run.log)
                print(*keys, f"balance {balance_error(run.table):.1e}, {run.seconds:.0f} s")
                self.assertLess(balance_error(run.table), bound)

    def test_a_strong_wave_on_a_spinning_hole(self):
        self.check(1e-4, "ringdown", [A, "data.spin=0.75", "data.amplitude=0.15", "time.end=60"])

    def test_collapse_from_weak_to_strong(self):
        self.check(1e-4, "collapse", *(["data.mass=0", f"data.amplitude={amplitude}"]
                                       for amplitude in (0.02, 0.0455, 0.046, 0.1, 0.3, 0.5)))
