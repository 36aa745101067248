"""The files of a ringdown, as plain HDF5, XML and HTML. tests/readers has the real readers."""

import re
import tempfile
import tomllib
import unittest
import xml.etree.ElementTree as xml
from html.parser import HTMLParser
from pathlib import Path

import h5py
import numpy as np
from ringdown_runs import AXISYMMETRIC, launch, mode, run

KEYS = ("grid.lmax=3", "data.m=-1", "data.more=3:2:odd:0.01", "time.end=12", "output.every=0.25",
        "time.courant=0.5")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


class Output(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name) / "<script>a & 'b'"
        cls.table = run(*KEYS, "output.volume_every=6", directory=cls.folder)[1]

    def read(self, name, dataset):
        with h5py.File(self.folder / name) as file:
            t, real, imaginary = file[dataset][()].T
        np.testing.assert_array_equal(t, self.table["t"])
        return real + 1j * imaginary

    def test_psi4_is_minus_the_second_derivative_for_sxs_and_plus_it_for_kuibit(self):
        for degree, order in (2, -1), (3, 2):
            name = f"OutermostExtraction.dir/Y_l{degree}_m{order}.dat"
            h = self.read("rhOverM_Asymptotic_GeometricUnits.h5", name)
            psi4 = self.read("rMPsi4_Asymptotic_GeometricUnits.h5", name)
            np.testing.assert_array_equal(h, mode(self.table, "h", degree, order))
            second = np.convolve(h, [-1, 16, -30, 16, -1], "valid") / (12 * 0.25 ** 2)
            self.assertLess(np.abs(psi4[2:-2] + second)[8:].max(), 1e-3 * np.abs(psi4).max())
            np.testing.assert_array_equal(self.read("mp_psi4.h5", f"l{degree}_m{order}_r1.00"),
                                          -psi4)

    def test_psi4_from_the_news_is_that_of_the_curvature(self):
        keys = AXISYMMETRIC, "data.amplitude=0.05", "grid.radial=32", "time.courant=0.25"
        cheap, curved = (mode(run(*keys, "time.end=12", f"output.weyl={weyl}")[1], "psi4", 2, 0)
                         for weyl in ("false", "true"))
        self.assertLess(np.abs(cheap - curved).max(), 1e-4 * np.abs(curved).max())

    def test_every_file_records_the_parameters_and_the_version(self):
        stored = tomllib.loads((self.folder / "parameters.toml").read_text())
        files = list(self.folder.rglob("*.h5"))
        self.assertEqual(len(files), 8)
        texts = [xml.parse(self.folder / "volume/volume.xmf")
                 .find("Domain/Information[@Name='scriplus_parameters']").get("Value")]
        for path in files:
            with h5py.File(path) as file:
                self.assertEqual(file.attrs["scriplus_format_version"], 1)
                texts.append(file.attrs["scriplus_parameters"])
        for recorded in map(tomllib.loads, texts):
            for key in "scriplus_version", "data", "grid", "gauge":
                self.assertEqual(recorded[key], stored[key])

    def test_a_reader_that_searches_subfolders_finds_one_run(self):
        keys = AXISYMMETRIC, "grid.radial=24", "grid.lmax=2", "time.end=0"
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for options, place in ((), "."), (("--converge",), "fine"), ((), "."):
                launch(*keys, *options, directory=folder)
                self.assertEqual(list(folder.rglob("mp_psi4.h5")), [folder / place / "mp_psi4.h5"])

    def test_the_outer_face_of_a_snapshot_is_the_strain(self):
        with h5py.File(self.folder / "volume/snapshot-0001.h5") as file:
            self.assertEqual(file.attrs["time"], 6)
            north = file["h_plus"][:, 0, -1] - 1j * file["h_cross"][:, 0, -1]
        # Only m = 2 is left at the north pole.
        pole = sum(np.sqrt((2 * degree + 1) / (4 * np.pi))
                   * mode(self.table, "h", degree, 2)[24] for degree in (2, 3))
        self.assertGreater(abs(pole), 1e-4)
        np.testing.assert_allclose(north, pole * np.exp(2j * np.linspace(0, 2 * np.pi, len(north))),
                                   rtol=1e-5, equal_nan=False)

    def test_the_report_is_whole_in_itself_and_keeps_text_as_text(self):
        page = Page(self.folder / "report.html")
        self.assertNotIn("script", page.tags)
        self.assertEqual({address[:11] for address in page.addresses}, {"data:image/"})
        for words in ("Finished at t = 12", "Waveform at scri", "Amplitude and fitted modes",
                      "Mass balance", "Constraints", "data.m = -1", str(self.folder)):
            self.assertIn(words, page.text)
        self.assertIsNone(re.search(r"\b(nan|inf)\b", (self.folder / "report.html").read_text()
                                    .replace(page.addresses[0], "").replace(page.addresses[1], "")))

    def test_the_report_of_a_failed_run_gives_the_reason(self):
        with tempfile.TemporaryDirectory() as folder:
            launch(AXISYMMETRIC, "data.amplitude=0.4", "grid.inner_radius=1.8", "grid.radial=24",
                   directory=folder)
            self.assertRegex(Page(Path(folder) / "report.html").text,
                             "The run failed: .* not outflow")

    def test_snapshots_that_do_not_fit_are_refused(self):
        for keys, message in [(["output.volume_every=0.7"], "multiple of output.every"),
                              (["output.volume_every=0.5", "output.volume_limit=5"], "would take")]:
            result, table = launch(*keys)
            self.assertEqual((result.returncode, table), (2, None))
            self.assertIn(message, result.stderr)
