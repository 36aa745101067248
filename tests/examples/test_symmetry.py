"""The solvers give the same output with and without the symmetries of their data."""

import unittest

import numpy as np

from solver_runs import solve


class Compared(unittest.TestCase):
    def compare(self, example, *keys, bound):
        found, whole = (solve(example, *keys, f"grid.symmetry={choice}")
                        for choice in ("automatic", "none"))
        self.assertIsNotNone(found.table, found.log)
        self.assertEqual(found.status, whole.status, found.log)
        self.assertEqual(found.table.dtype.names, whole.table.dtype.names)
        for name in whole.table.dtype.names:
            # Psi4 is a difference in time, and the constraints are multiplied by R^2.
            slack = 1000 if name.startswith("psi4") or name.endswith("constraint") else 1
            np.testing.assert_allclose(found.table[name], whole.table[name], rtol=0,
                                       atol=slack * bound, err_msg=name)
        return found.table

    def assert_zero(self, table, *names):
        self.assertEqual([name for name in names if table[name].any()], [])


class Symmetry(Compared):
    def test_the_default_pulse(self):
        table = self.compare("ringdown", "accuracy.tolerance=1e-4", "time.end=1", bound=1e-11)
        self.assert_zero(table, "h_2_1_re", "h_3_3_re", "h_3_0_re", "h_4_3_re", "psi4_3_1_re")

    def test_one_m_of_teukolskys_equation(self):
        table = self.compare("teukolsky", "time.end=3", bound=1e-12)
        self.assert_zero(table, "psi_2_0_re", "psi_3_1_im", "psi_4_4_re")
