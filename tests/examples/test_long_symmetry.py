"""Einstein's equations give the same output with and without each kind of symmetry."""

import test_symmetry

# The whole sphere then has 16 longitudes, and so aliases as a sector of it does.
GRID = "grid.lmax=5", "accuracy.tolerance=1e-4", "time.end=1"


class Einstein(test_symmetry.Compared):
    def test_each_kind_of_data(self):
        for keys in ("data.parity=odd", "data.m=-2", "data.m=1", "data.m=0",
                     "data.l=3 data.m=2 data.parity=odd", "data.spin=0.5",
                     "data.spin=0.5 data.parity=odd", "data.field=scalar",
                     "data.kind=mode data.radius=20 data.amplitude=1e-3",
                     "data.amplitude=0.1 output.charges=true"):
            with self.subTest(keys):
                table = self.compare("ringdown", *GRID, *keys.split(), bound=1e-10)
                self.assert_zero(table, "h_2_1_im" if keys == "data.m=1" else "h_2_1_re")
