"""Makes the runs, tables and plots of physics.md and waveforms.md.

Usage: python3 docs/plots/physics.py RINGDOWN WORK_DIRECTORY [STUDY ...]

A run that the work directory already holds is resumed, and so costs nothing if it is finished.
"""
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Series = Any  # a structured array of the columns of timeseries.csv
AXIAL = "grid.axisymmetric=true"
RADII = [10, 20, 40, 80, 160, 320, 640]


def run(name: str, keys: str) -> tuple[Series, str]:
    """The time series and the closing summary of a run."""
    directory = Path(sys.argv[2]) / name
    resume = "true" if (directory / "parameters.toml").exists() else "false"
    summary = subprocess.run(
        [sys.argv[1], *keys.split(), f"output.directory={directory}",
         f"checkpoint.resume={resume}"],
        check=True, stdout=subprocess.PIPE, text=True).stdout
    series = np.genfromtxt(directory / "timeseries.csv", delimiter=",", names=True, deletechars="")
    return series, summary


def plot(name: str, curves: dict[str, Any], **settings: Any) -> None:
    import matplotlib
    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(6, 3.2), dpi=80, layout="constrained")
    for label, curve in curves.items():
        axes.plot(*curve, label=label, linewidth=1)
    axes.set(**settings)
    axes.legend(fontsize=8)
    figure.savefig(Path(__file__).with_name(f"{name}.png"))


def peeling() -> None:
    curves = {}
    for gauge in ("settling", "paper"):
        for p in (1, 2, 3, 5, 7):
            for n in (32, 48):
                end = run(f"peeling-{gauge}-{p}-{n}",
                          f"{AXIAL} data.amplitude=0.1 gauge.kind={gauge} gauge.p={p} grid.lmax=8 "
                          f"grid.radial={n} time.courant=0.5 time.end=15 output.every=5 "
                          f"output.weyl_radii={','.join(map(str, RADII))}")[0][-1]
                norms = np.array([[end[f"psi{k}_R{R}"] for R in RADII] for k in range(5)])
                powers = 5 - np.arange(5) - np.log2(norms[:, -1] / norms[:, -2])
                print(gauge, p, n, powers.round(3), f"R^5 Psi0 {norms[0, -1]:.5f}")
            if p in (1, 7):
                curves[f"{gauge} gauge, p = {p}"] = RADII, norms[0]
    plot("peeling", curves, xscale="log", xlabel="R", ylabel=r"Norm of $R^5 \Psi_0$")


def quadratic() -> None:
    for m, points in ((0, (24, 32, 48)), (2, (24, 32))):
        for n in points:
            series, summary = run(f"quadratic-{m}-{n}", f"{AXIAL if m == 0 else ''} time.end=100 "
                                  f"data.amplitude=0.002 grid.lmax=4 grid.radial={n}")
            print(m, n, summary.splitlines()[-1])
    rate = {mode: np.gradient(series[f"h_{mode}_re"], series["t"]) for mode in ("2_2", "4_4")}
    plot("quadratic", {"(2, 2)": (series["t"], abs(rate["2_2"])),
                       "(4, 4)": (series["t"], abs(rate["4_4"]))},
         yscale="log", xlabel="t", ylabel="|dh/dt|", ylim=(1e-15, 1e-2))


def memory() -> None:
    for n in (24, 32, 48):
        series = run(f"memory-{n}", f"{AXIAL} data.amplitude=0.05 data.more=3:0:even:0.05 "
                     f"grid.radial={n} time.end=300 output.every=1 output.charges=true")[0]
        end = series[-1]
        kick = end["momentum_z"] - series[0]["momentum_z"]
        print(n, f"h_20 {end['h_2_0_re']:.6e} {end['h_2_0_re'] / end['memory_2_0_re'] - 1:.1e}",
              f"P_z {kick:.6e} {kick / end['radiated_momentum_z'] + 1:.1e}")
    t = series["t"]
    plot("memory", {r"$h_{20}$": (t, series["h_2_0_re"]),
                    "Memory from the flux": (t, series["memory_2_0_re"]),
                    r"$10 P_z$": (t, 10 * series["momentum_z"]),
                    "10 times minus the radiated momentum":
                    (t, -10 * series["radiated_momentum_z"])},
         xlabel="t", xlim=(0, 150), ylim=(-2e-3, 2e-3))


def independence() -> None:
    for n in (24, 32, 48):
        keys = f"{AXIAL} data.amplitude=0.05 grid.radial={n} time.end=50"
        base = run(f"independence-{n}", keys)[0]
        for change in ("gauge.p=3", "gauge.p=7", "gauge.kind=paper"):
            other = run(f"independence-{n}-{change}", f"{keys} {change}")[0]
            print(n, change, *(f"{c} {abs(other[c] - base[c]).max() / abs(base[c]).max():.0e}"
                               for c in ("h_2_0_re", "h_4_0_re", "radiated_energy")))


def main(studies: list[Callable[[], None]], usage: str | None) -> None:
    """Makes the studies that the command names, or else all of them."""
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= {study.__name__ for study in studies}:
        sys.exit(f"{usage}\nStudies: {', '.join(study.__name__ for study in studies)}")
    for study in studies:
        if study.__name__ in sys.argv[3:] or len(sys.argv) == 3:
            print(f"== {study.__name__}")
            study()


if __name__ == "__main__":
    main([peeling, quadratic, memory, independence], __doc__)
