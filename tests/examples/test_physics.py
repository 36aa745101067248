"""The nonlinear physics of the example ringdown, on axisymmetric grids."""

import re
import tempfile
import unittest
from pathlib import Path

import numpy as np
from ringdown_runs import AXISYMMETRIC, launch, run


def quadratic_mode(summary):
    found = re.search(r"Quadratic mode +(\S+) at phase (\S+) .* fit (\S+)\)", summary)
    return map(float, found.groups())


class Physics(unittest.TestCase):
    def test_the_quadratic_mode_has_the_published_amplitude_and_phase(self):
        summary, _ = run(AXISYMMETRIC, "data.amplitude=0.002", "grid.lmax=4", "time.end=100")
        ratio, phase, error = quadratic_mode(summary)
        self.assertAlmostEqual(ratio / 0.1101, 1, delta=0.005)
        self.assertAlmostEqual(phase, -0.068, delta=0.005)
        self.assertLess(error, 0.02)

    def test_memory_and_recoil_match_their_fluxes(self):
        _, table = run(AXISYMMETRIC, "data.amplitude=0.05", "data.more=3:0:even:0.05",
                       "grid.radial=32", "time.end=200", "output.every=5", "output.charges=true")
        end = table[-1]
        self.assertLess(end["h_2_0_re"], 0)  # the wave leaves mostly through the equator
        self.assertAlmostEqual(end["h_2_0_re"] / end["memory_2_0_re"], 1, delta=1e-3)
        self.assertGreater(end["momentum_z"], 5e-5)
        self.assertAlmostEqual(end["momentum_z"] / end["radiated_momentum_z"], -1, delta=0.01)
        self.assertLess(table["frame_error"].max(), 0.01 * abs(end["h_2_0_re"]))

    def test_an_axisymmetric_wave_of_both_parities_carries_no_angular_momentum(self):
        # The shear's term in the charge, with twice its weight or none, would give 3e-5.
        _, table = run(AXISYMMETRIC, "data.amplitude=0.05", "grid.radial=40", "time.end=12",
                       "data.more=3:0:even:0.05,2:0:odd:0.03", "output.charges=true",
                       "time.courant=0.25")
        self.assertLess(np.abs(table["angular_momentum_z"]).max(), 1e-6)

    def test_the_waveform_depends_on_neither_p_nor_the_gauge(self):
        common = AXISYMMETRIC, "data.amplitude=0.05", "grid.radial=32", "time.end=50"
        expected = run(*common)[1]
        for key in "gauge.p=3", "gauge.p=7", "gauge.kind=paper":
            table = run(*common, key)[1]
            for column, bound in ("h_2_0_re", 1e-5), ("h_4_0_re", 1e-3):
                with self.subTest(key=key, column=column):
                    self.assertLess(np.abs(table[column] - expected[column]).max(),
                                    bound * np.abs(expected[column]).max())

    def test_the_weyl_scalars_peel(self):
        for gauge, p in ("settling", 1), ("settling", 7), ("paper", 3), ("paper", 7):
            end = run(AXISYMMETRIC, "data.amplitude=0.1", f"gauge.kind={gauge}", f"gauge.p={p}",
                      "grid.radial=32", "time.end=15", "output.every=15",
                      "output.weyl_radii=320,640")[1][-1]
            for k in range(5):
                with self.subTest(gauge=gauge, p=p, k=k):
                    self.assertLess(abs(np.log2(end[f"psi{k}_R640"] / end[f"psi{k}_R320"])), 0.03)

    def test_psi4_in_the_output_is_minus_the_second_derivative_of_the_strain(self):
        _, table = run(AXISYMMETRIC, "data.parity=odd", "grid.lmax=4", "grid.radial=32",
                       "time.end=10", "output.every=0.05", "output.weyl=true")
        h, psi4 = table["h_2_0_im"], table["psi4_2_0_im"]
        self.assertLess(np.abs(np.diff(h, 2) / 0.05**2 + psi4[1:-1]).max(),
                        2e-3 * np.abs(psi4).max())

    def test_a_resumed_run_keeps_its_integrals(self):
        keys = AXISYMMETRIC, "data.more=3:0:even:0.01", "output.charges=true", "time.burst=3"
        whole = run(*keys, "time.end=5")[1]
        with tempfile.TemporaryDirectory() as directory:
            run(*keys, "time.end=2", directory=directory)
            resumed = run(*keys, "time.end=5", "checkpoint.resume=true", directory=directory)[1]
        self.assertEqual(whole.tolist(), resumed.tolist())

    def test_the_error_that_converge_reports_bounds_the_true_one(self):
        keys = AXISYMMETRIC, "grid.lmax=4", "time.end=20"
        truth = run(*keys, "grid.radial=56", "time.courant=0.5")[1]["h_2_0_re"]
        with tempfile.TemporaryDirectory() as directory:
            run(*keys, "grid.radial=18", "--converge", directory=directory)
            fine, errors = (np.genfromtxt(Path(directory) / name, delimiter=",", names=True)
                            for name in ("fine/timeseries.csv", "errors.csv"))
        self.assertLess(np.abs(fine["h_2_0_re"] - truth).max(), errors["h_2_0_re"].max())
        self.assertLess(errors["h_2_0_re"].max(), 1e-4 * np.abs(truth).max())

    def test_bad_lists_are_refused_by_name(self):
        for key in ("data.more=3:0:even", "data.more=1:0:even:0.1", "data.more=3:0:both:0.1",
                    "data.more=3:0:even:nan", "grid.interfaces=100,10", "grid.interfaces=x",
                    "output.weyl_radii=1", "output.weyl_radii=inf"):
            with self.subTest(key):
                result, _ = launch(AXISYMMETRIC, key)
                self.assertEqual(result.returncode, 2)
                self.assertIn(key.split("=")[0], result.stderr)
