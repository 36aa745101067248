"""A ringdown that MPI ranks divide among themselves."""

import rank_runs

KEYS = ("grid.lmax=4", "grid.radial=20", "output.every=0.5", "output.horizon=true",
        "output.volume_every=1", "output.volume_radial=3", "output.volume_polar=3")


class Ranks(rank_runs.RankRuns):
    def test_a_run_goes_on_through_any_numbers_of_ranks(self):
        self.launch(1, "one", *KEYS, "time.end=2")
        self.launch(3, "many", *KEYS, "time.end=1")
        self.launch(2, "many", *KEYS, "time.end=1.5", "checkpoint.resume=true")
        self.launch(1, "many", *KEYS, "time.end=2", "checkpoint.resume=true")
        self.assert_alike("many", "one")

    def test_bad_input_stops_all(self):
        self.assertIn("|m| <= l", self.launch(2, "bad", "data.l=2", "data.m=3", status=2).stderr)
