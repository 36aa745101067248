"""Solvers on 2, 3 and 4 MPI ranks against one."""

import re

import rank_runs

ALL_OUTPUT = ("output.horizon=true", "output.charges=true", "output.weyl=true",
              "output.weyl_radii=10", "output.volume_every=2", "output.volume_radial=5",
              "output.volume_polar=5")


class Ranks(rank_runs.RankRuns):
    def test_error_control(self):
        self.compare((2, 3, 4), "time.end=6", "accuracy.tolerance=1e-5")

    def test_all_output_on_subdomains(self):
        self.compare((3,), "time.end=2", "grid.lmax=4", "grid.radial=32", "grid.subdomains=2",
                     *ALL_OUTPUT)

    def test_threads_on_the_whole_sphere_with_classical_steps(self):
        self.compare((2,), "time.end=0.5", "grid.lmax=6", "grid.radial=24", "grid.symmetry=none",
                     "time.integrator=runge_kutta", "run.threads=2")

    def test_kerr(self):
        self.compare((4,), "time.end=2", "grid.axisymmetric=true", "data.spin=0.7")

    def test_a_scalar_and_a_node_on_scri(self):
        self.compare((3,), "time.end=2", "grid.axisymmetric=true", "data.field=scalar",
                     "grid.scheme=lobatto")

    def test_a_strong_wave_that_moves_the_edge(self):
        self.compare((2,), "time.end=3", "grid.axisymmetric=true", "data.amplitude=0.4",
                     "accuracy.tolerance=1e-4")

    def test_a_failed_run_says_the_same(self):
        keys = "grid.axisymmetric=true", "data.amplitude=0.4", "grid.inner_radius=1.8"
        said = [re.search(r"at t = .*not outflow.*",
                          self.launch(ranks, str(ranks), *keys, status=3).stderr)[0]
                for ranks in (1, 3)]
        self.assertEqual(*said)
        self.assert_alike("3", "1")

    def test_teukolsky(self):
        self.compare((3,), "time.end=4", "output.volume_every=2", "output.volume_radial=3",
                     "output.volume_polar=3", example="teukolsky")

    def test_a_solver_that_may_take_implicit_steps(self):
        self.compare((2,), "time.end=2", example="wave_solver")
