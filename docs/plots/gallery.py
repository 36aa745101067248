"""Makes the runs and plots of gallery.md.

Usage: python3 docs/plots/gallery.py build/examples WORK_DIRECTORY
"""
import subprocess
import sys
from pathlib import Path

import numpy as np
from physics import Series, plot


def run(example: str, *keys: str) -> Series:
    directory = Path(sys.argv[2]) / "-".join((example, *keys))
    print(example, *keys, flush=True)
    subprocess.run([f"{sys.argv[1]}/{example}", *keys, f"output.directory={directory}"],
                   check=True, stderr=subprocess.DEVNULL)
    return np.genfromtxt(directory / "timeseries.csv", delimiter=",", names=True, deletechars="")


def cubic() -> None:
    curves = {}
    for degree in 0, 1:
        series = run("cubic", f"data.l={degree}")[2:]
        t, size = series["t"], abs(series[f"u_{degree}_0_re"])
        late = t[t > 15]
        curves[rf"$\ell = {degree}$"] = t, size
        curves[rf"$\propto t^{{-{degree + 1}}}$"] = late, 3 * size[-1] * (t[-1] / late) ** (
            degree + 1)
    plot("cubic", curves, xscale="log", yscale="log", xlabel="$t$", ylabel="$|R u|$ at scri")


def orbit() -> None:
    curves = {}
    for p, e in (6, 0), (10, 0), (7.2, 0.5):
        series = run("orbit", f"data.p={p}", f"data.e={e}")
        curves[f"$p = {p}$, $e = {e}$"] = series["t"], series["flux"]
    plot("orbit", curves, yscale="log", ylim=(1e-6, 1e-2), xlabel="$t / M$",
         ylabel="flux, in $q^2 / M^2$")


def teukolsky() -> None:
    curves = {}
    for s in 0, -1, -2:
        series = run("teukolsky", f"data.s={s}")
        curves[f"$s = {s}$"] = series["t"], abs(series["psi_2_2_re"])
    plot("teukolsky", curves, yscale="log", ylim=(1e-8, 1), xlabel="$t / M$",
         ylabel=r"$|\mathrm{Re}\,\psi_{22}|$ at scri")


if __name__ == "__main__":
    cubic()
    orbit()
    teukolsky()
