"""The default ringdown on the whole sphere, and its mass balance."""

import unittest

import numpy as np
from ringdown_runs import FREQUENCY, balance_error, fitted_frequency, run


class Ringdown(unittest.TestCase):
    def test_the_frequency_of_each_parity_and_degree(self):
        for degree, parity in (2, "even"), (2, "odd"), (3, "even"), (3, "odd"):
            with self.subTest(degree=degree, parity=parity):
                summary, table = run(f"data.l={degree}", f"data.parity={parity}")
                error = abs(fitted_frequency(summary) - FREQUENCY[degree])
                print(f"l = {degree}, {parity}: frequency off by {error:.1e}")
                self.assertEqual(table["t"][-1], 150)
                self.assertLess(error, 1e-4)

    def test_the_mass_balance_and_the_constraints_converge(self):
        peaks, finals = [], []
        for radial, lmax in (24, 6), (32, 7), (48, 8):
            table = run("data.amplitude=0.03", "time.end=200", f"grid.radial={radial}",
                        f"grid.lmax={lmax}")[1]
            constraints = table["gauge_constraint"], table["reduction_constraint"]
            peaks.append([balance_error(table), *(column.max() for column in constraints)])
            finals.append([balance_error(table), *(column[-1] for column in constraints)])
            print(f"{radial} radii: radiated {table['radiated_energy'][-1]:.3e}; balance and peak "
                  "constraints", *(f"{error:.1e}" for error in peaks[-1] + finals[-1][1:]))
        self.assertGreater(table["radiated_energy"][-1], 1e-4)
        self.assertLess(peaks[-1][0], 1e-3)
        self.assertTrue((np.diff(finals, axis=0) < 0).all(), finals)
        # The peak of the reduction constraint is the same on 24 and 32 radii, with any integrator.
        self.assertTrue((4 * np.array(peaks[-1]) < np.min(peaks[:-1], axis=0)).all(), peaks)
