"""The example collapse beyond spherical symmetry, on grids that are coarse enough to be quick."""

import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np
from collapse_runs import launch, series, series_in

SHELL = "data.mass=0", "data.amplitude=0.001", "output.every=0.5"
COARSE = *SHELL, "grid.radial=64", "grid.subdomains=4", "grid.tolerance=1"
DEFORMED = "data.deformation=0.2", "grid.lmax=2"


class Shells(unittest.TestCase):
    def test_a_deformed_shell_resumes_from_its_parameter_file(self):
        with tempfile.TemporaryDirectory() as directory:
            series_in(directory, *COARSE, *DEFORMED, "time.end=0.5")
            table = series_in(directory, Path(directory) / "parameters.toml", "time.end=1",
                              "checkpoint.resume=true")
        self.assertTrue(table["memory_2_0_re"].any())
        np.testing.assert_array_equal(table, series(*COARSE, *DEFORMED, "time.end=1"))

    def test_a_deformed_shell_has_the_monopole_of_a_round_one(self):
        with tempfile.TemporaryDirectory() as directory:
            table = series_in(directory, *COARSE, *DEFORMED, "time.end=6")
            with h5py.File(Path(directory) / "rhOverM_Asymptotic_GeometricUnits.h5") as file:
                scaled = file["OutermostExtraction.dir/Y_l2_m0.dat"][:]
        round_shell = series(*SHELL, "time.end=6")
        self.assertEqual(table.dtype.names[:9], round_shell.dtype.names)
        # The round shell is on a fine grid.
        np.testing.assert_allclose(table["chi_0_0_re"] / np.sqrt(4 * np.pi), round_shell["scalar"],
                                   atol=2e-3 * np.abs(round_shell["scalar"]).max())
        self.assertGreater(np.abs(table["chi_2_0_re"]).max(), 1e-4)

        # The waveform file is in units of the initial mass.
        np.testing.assert_allclose(scaled[:, :2] * table["bondi_mass"][0],
                                   np.c_[table["t"], table["h_2_0_re"]], rtol=1e-14)
        self.assertTrue(table["h_2_0_re"].any())

    def test_a_weak_wave_has_one_mass_for_any_order_and_parity(self):
        keys = "data.field=gravity", "data.mass=0", "accuracy.tolerance=0.01", "time.end=0"
        even, odd = series(*keys), series(*keys, "data.m=1", "data.parity=odd", "grid.lmax=2")
        # r h = A F''''/ 12 with F = exp(-u^2), and the mass is the integral of its squared rate
        # over 16 pi.
        mass = (0.01 / 12)**2 * 945 * np.sqrt(np.pi / 2) / (16 * np.pi)
        for table in even, odd:
            self.assertAlmostEqual(table["bondi_mass"] / mass, 1, delta=0.01)
        self.assertIn("psi4_2_1_re", odd.dtype.names)
        self.assertNotIn("psi4_2_1_re", even.dtype.names)
        self.assertNotIn("chi_0_0_re", even.dtype.names)

    def test_a_harmonic_without_a_deformation_gets_a_warning(self):
        with tempfile.TemporaryDirectory() as directory:
            result = launch(f"output.directory={directory}", "data.l=3", "time.end=0")
        self.assertEqual(result.returncode, 0)
        self.assertIn("data.deformation", result.stderr)

    def test_bad_input_names_its_key(self):
        for keys, cause in (("data.parity=odd", "data.parity"),
                            ("data.amplitude=2", "data.amplitude"),
                            ("data.deformation=0.1 data.l=0", "data.l"),
                            ("data.deformation=0.1 data.l=1 data.m=2", "data.m"),
                            ("data.deformation=0.1 grid.lmax=0", "grid.lmax"),
                            ("data.deformation=0.1 data.mass=0 --threshold", "spherical"),
                            ("output.weyl=true", "output.weyl"),
                            ("grid.lmax=1", "grid.lmax"),
                            ("data.field=gravity data.deformation=0.1", "data.deformation"),
                            ("data.field=gravity data.l=1", "data.l"),
                            ("data.field=gravity data.l=4 grid.lmax=3", "grid.lmax"),
                            ("data.field=gravity data.l=4 output.lmax=3", "output.lmax"),
                            ("data.field=gravity data.radius=12", "6 widths"),
                            ("data.field=gravity data.m=2 grid.axisymmetric=true", "data.m")):
            with self.subTest(keys), tempfile.TemporaryDirectory() as directory:
                result = launch(f"output.directory={directory}", *keys.split())
                self.assertEqual(result.returncode, 2)
                self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
