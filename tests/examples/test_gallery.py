"""The solvers of the gallery, against known values."""

import unittest

import amplification
from solver_runs import solve

# Leaver's continued fraction at a = 0.7, l = m = 2. That of s = -2 is also in Berti's tables.
KERR = {0: 0.656099181748 - 0.087649346126j, -1: 0.623766531312 - 0.085132966589j,
        -2: 0.532600243551 - 0.080792873155j}
# From the self-force of Warburton and Barack, arXiv:1003.1860.
FLUX = {6: 2.5519997e-4, 10: 3.1376652e-5}


def packet(s, a, degree, m, frequency, width):
    return ["data.kind=packet", f"data.s={s}", f"data.spin={a}", f"data.l={degree}", f"data.m={m}",
            f"data.frequency={frequency}", f"data.width={width}"]


class Gallery(unittest.TestCase):
    def summary(self, example, *keys):
        outcome = solve(example, *keys)
        self.assertEqual((outcome.status, outcome.summary.get("warnings")), (0, []), outcome.log)
        return outcome.summary

    def test_the_tails_of_the_cubic_equation(self):
        for degree, exponent in (0, -1), (1, -2):
            found = self.summary("cubic", f"data.l={degree}")["tail_exponent"]
            self.assertLess(abs(found / exponent - 1), 0.02)

    def test_the_flux_of_a_circular_orbit(self):
        for radius, flux in FLUX.items():
            found = self.summary("orbit", f"data.p={radius}")["mean_flux"]
            self.assertLess(abs(found / flux - 1), 1e-3)

    def test_an_orbit_warns_of_what_it_leaves_out(self):
        self.assertIn("raise grid.lmax", solve("orbit", "grid.lmax=2").summary["warnings"][0])
        self.assertNotIn("mean_flux", solve("orbit", "grid.lmax=2", "time.end=30").summary)

    def test_the_frequencies_of_kerr(self):
        for weight, frequency in KERR.items():
            found = complex(*self.summary("teukolsky", f"data.s={weight}")["frequency"])
            self.assertLess(abs(found - frequency), 1e-7)

    def test_the_gain_of_a_packet(self):
        for case in (-2, 0.95, 2, 0, 0.5, 8), (-1, 0.6, 1, 0, -0.4, 10):
            found = self.summary("teukolsky", *packet(*case))
            known = amplification.gain(*case)
            self.assertLess(abs(found["gain"] / known - 1), 1e-4)

    def test_a_packet_is_refused_if_it_does_not_come_from_afar(self):
        for keys, cause in ((["data.frequency=0.1"], "zero frequency"),
                            (["data.radius=10"], "overlaps the hole"),
                            (["data.l=12", "data.radius=20"], "barrier; .* at least 33"),
                            (["data.width=20", "data.frequency=3"], "256 radial points")):
            outcome = solve("teukolsky", "data.kind=packet", *keys)
            self.assertEqual(outcome.status, 2)
            self.assertRegex(outcome.log, cause + ".*data.radius")
        self.assertIn("data.kind=packet", solve("teukolsky", "data.width=5").log)
        short = solve("teukolsky", "data.kind=packet", "data.m=0", "time.end=5")
        self.assertIn("No gain is given", short.out)
        self.assertNotIn("gain", short.summary)

    def test_the_exponential_integrator_warns_at_an_origin(self):
        outcome = solve("cubic", "time.integrator=exponential", "time.end=0")
        self.assertIn("unstable at a regular origin", outcome.summary["warnings"][0])

    def test_the_wave_of_the_readme_is_a_solver(self):
        outcome = solve("wave_solver", "time.end=5", "parameter.p=3")
        self.assertEqual(outcome.status, 0, outcome.log)
        # The pulse is a cosine in phi, so it is the sum of two equal modes.
        self.assertGreater(abs(outcome.table["g_2_2_re"]).max(), 0.1)
        self.assertEqual(list(outcome.table["g_2_2_re"]), list(outcome.table["g_2_-2_re"]))
