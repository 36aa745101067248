"""Makes the run and the plot of layer.md.

Usage: python3 docs/plots/layer.py build/examples WORK_DIRECTORY
"""
import numpy as np
from gallery import run
from physics import plot

if __name__ == "__main__":
    series = run("matching", "grid.axisymmetric=true", "matching.compare=true", "time.end=200")
    t, delay = series["t"], 6 + 4 * np.log(16 / 8)  # of light from R = 10 to scri
    plot("layer", {"with the layer, at scri": (t, abs(series["psi4_2_0_re"])),
                   "outflow condition, at $R = 10$":
                       (t + delay, abs(series["psi4_outflow_2_0_re"]))},
         yscale="log", xlim=(0, 200), ylim=(1e-10, 1e-2), xlabel="$t / M$",
         ylabel=r"$|r M \Psi_4|$, mode (2, 0)")
