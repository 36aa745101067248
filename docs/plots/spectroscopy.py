"""Makes the runs, tables and plots of the results in spectroscopy.md.

Usage: python3 docs/plots/spectroscopy.py BUILD_DIRECTORY WORK_DIRECTORY [STUDY ...]

What the work directory already holds is not made again.
"""
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from physics import main, plot

FIXED = "time.courant=1 output.horizon=false"
# By spin: the amplitude, the edge and the end, and then each grid as lmax and radial points.
RUNS = {0.5: (0.002, 1.69, 130, [(8, 24)]),
        0.7: (0.02, 1.55, 130, [(8, 24), (10, 28)]),
        0.9: (0.002, 1.34, 180, [(8, 24)]),
        0.95: (0.002, 1.24, 200, [(8, 24), (10, 28)]),
        0.99: (0.002, 1.11, 280, [(8, 24), (10, 32)])}
THEORY = {0: 0.153412, 0.5: 0.146512, 0.7: 0.139273, 0.9: 0.125984, 0.95: 0.120038}


def run(name: str, keys: str) -> Path:
    """The directory of a finished run."""
    directory = Path(sys.argv[2]) / name
    summary = directory / "summary.json"
    if not summary.exists() or json.loads(summary.read_text())["status"] != 0:
        subprocess.run([Path(sys.argv[1]) / "examples/ringdown", *keys.split(),
                        f"output.directory={directory}"], check=True)
    return directory


def show(directory: Path, *names: str) -> Any:
    summary = json.loads((directory / "summary.json").read_text())
    print(directory.name, *(f"{name} {summary.get(name)}" for name in names), sep="\n  ")
    return summary


def quadratic() -> None:
    ratios = {}
    for spin, (amplitude, edge, end, grids) in RUNS.items():
        for lmax, radial in grids:
            directory = run(f"quadratic-{spin}-{lmax}",
                            f"data.spin={spin} data.amplitude={amplitude} grid.inner_radius={edge} "
                            f"time.end={end} grid.lmax={lmax} grid.radial={radial} {FIXED}")
            ratios[spin] = show(
                directory, "frequency", "known_frequency", "final_mass", "quadratic_ratio",
                "quadratic_ratio_error", "quadratic_ratio_spheroidal", "quadratic_ratio_next_l",
                "quadratic_ratio_next_l_error")
    spins = list(ratios)
    plot("ratio", {"Second-order theory": (list(THEORY), list(THEORY.values()), "ks"),
                   "The summary": (spins, [r["quadratic_ratio"][0] for r in ratios.values()], ".-"),
                   "The same, for a spheroidal parent":
                   (spins, [r["quadratic_ratio_spheroidal"][0] for r in ratios.values()], ".:")},
         xlabel="a / M", ylabel="Modulus of the ratio in (4, 4)")


def cubic() -> None:
    directory = run("cubic-0", "--orders grid.axisymmetric=true data.amplitude=0.03 grid.lmax=6 "
                    "grid.radial=44 time.courant=0.7 time.end=140")
    show(directory, "quadratic_ratio", "quadratic_ratio_error", "cubic_ratio", "cubic_ratio_error")
    table: Any = np.genfromtxt(directory / "orders.csv", delimiter=",", names=True, deletechars="")
    t = table["t"]
    plot("orders", {f"The {part} part of ({degree}, 0)":
                    (t, abs(np.gradient(table[f"h_{part}_{degree}_0_re"], t)))
                    for part, degree in (("linear", 2), ("quadratic", 4), ("cubic", 6))},
         yscale="log", xlabel="t", ylabel="|dh/dt|", ylim=(1e-14, 1e-1))


def tail() -> None:
    saved = Path(sys.argv[2]) / "tail.txt"
    if not saved.exists():
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.write_text(subprocess.run(
            [Path(sys.argv[1]) / "tests/test_einstein", "--test-case=the quadratic tail*"],
            check=True, stdout=subprocess.PIPE, text=True).stdout)
    # The amplitude, the radial points and the time, then six rates, and then their exponents.
    rows = np.array([line.split()[1:] for line in saved.read_text().splitlines()
                     if line.startswith("tail ")], float)
    print(rows[3::4, [0, 1, 2, 9, 10, 11, 12, 13]].round(2).tolist())
    fine, coarse = (rows[(rows[:, 0] == 0.12) & (rows[:, 1] == n)] for n in (130, 100))
    curves = {}
    for k, (label, column) in enumerate({"Strain, linear (2, 0)": 9,
                                         "Strain, quadratic (2, 0)": 10,
                                         "Strain, quadratic (4, 0)": 11,
                                         r"$\Psi_4$ at R = 20, linear (2, 0)": 12,
                                         r"$\Psi_4$ at R = 20, quadratic (2, 0)": 13}.items()):
        late = fine[:, 2] > (230 if column < 12 else 320)  # after the ringing
        curves[label] = fine[late, 2], fine[late, column], f"C{k}-"
        curves[f"_{label}"] = coarse[late, 2], coarse[late, column], f"C{k}:"
    plot("tail", curves, xlabel="t", ylabel="Local exponent", xlim=(230, 480), ylim=(-11, -3.5))


if __name__ == "__main__":
    main([quadratic, cubic, tail], __doc__)
