"""The files of a ringdown, in the programs that they are for."""

import contextlib
import importlib.util
import os
import re
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scri
import sxs
from ringdown_runs import mode, run
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXdmf3 import vtkXdmf3Reader

# Both parities and no symmetry, so that a wrong sign or a conjugate shows.
DATA = "data.m=-1", "data.more=3:2:odd:0.01,2:2:odd:0.02", "output.weyl=true", "time.end=16"
GROUP = "OutermostExtraction.dir"


def bondi_data(folder):
    return scri.SpEC.file_io.create_abd_from_h5(
        file_format="SpECTRECCE_v1", file_name=str(folder / "CharacteristicExtractReduction.h5"))


class Readers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.work = Path(scratch.name)
        cls.folder = cls.work / "output/ringdown"
        cls.table = run(*DATA, "output.every=0.125", "output.volume_every=8",
                        directory=cls.folder)[1]
        cls.strain = str(cls.folder / "rhOverM_Asymptotic_GeometricUnits.h5")
        cls.psi4 = str(cls.folder / "rMPsi4_Asymptotic_GeometricUnits.h5")

    def assert_close(self, found, expected, tolerance):
        self.assertLess(np.abs(found - expected).max(), tolerance * np.abs(expected).max())

    def test_sxs_reads_the_strain_and_psi4_with_its_own_signs(self):
        h, psi4 = (sxs.load(name, extrapolation_order=GROUP) for name in (self.strain, self.psi4))
        np.testing.assert_array_equal(h.t, self.table["t"])
        np.testing.assert_array_equal(h.ndarray[:, h.index(3, -2)], mode(self.table, "h", 3, -2))
        self.assertEqual((h.spin_weight, h.data_type, psi4.data_type), (-2, "h", "psi4"))
        self.assert_close(-h.dot.dot.ndarray[16:-4], psi4.ndarray[16:-4], 1e-3)

    def test_sxs_reads_the_layout_of_spectre(self):
        h = sxs.load(str(self.folder / "CharacteristicExtractReduction.h5"),
                     group="SpectreR0000.cce/Strain")
        np.testing.assert_array_equal(h.ndarray[:, h.index(2, -1)], mode(self.table, "h", 2, -1))

    def test_scri_finds_our_energy_in_the_strain(self):
        h = scri.SpEC.read_from_h5(f"{self.strain}/{GROUP}")
        radiated = np.trapezoid(h.energy_flux(), h.t)
        self.assertAlmostEqual(radiated / self.table["radiated_energy"][-1], 1, delta=1e-4)

    def test_scri_finds_our_mass_in_the_weyl_scalars(self):
        mass = bondi_data(self.folder).bondi_four_momentum()[:, 0]
        self.assert_close(1 - mass, 1 - self.table["bondi_mass"], 1e-2)

    def test_the_bondi_violations_of_scri_converge(self):
        norms = []
        for radial, every in (24, 1 / 4), (32, 1 / 8), (40, 1 / 16):
            folder = self.work / str(radial)
            run(*DATA, f"grid.radial={radial}", f"output.every={every}",
                f"time.courant={2 * every}", directory=folder)
            data = bondi_data(folder)
            # Splines differentiate badly at the ends.
            inner = (data.t > 2) & (data.t < 15)
            norms.append([norm[inner].max() for norm in data.bondi_violation_norms])
        print("\nBondi violations on 24, 32 and 40 radii:", np.array(norms), sep="\n")
        self.assertGreater((np.array(norms[:-1]) / norms[1:]).min(), 2)
        self.assertLess(np.max(norms[-1]), 1e-5)

    @unittest.skipUnless(importlib.util.find_spec("kuibit"), "kuibit is not installed")
    def test_kuibit_reads_psi4_with_its_own_sign(self):
        from kuibit.simdir import SimDir
        series = SimDir(str(self.folder)).gravitationalwaves[1.0][(2, -1)]
        np.testing.assert_array_equal(series.y, -mode(self.table, "psi4", 2, -1))

    def test_both_readers_of_paraview_find_the_strain_of_sxs_on_the_outer_face(self):
        for reader in vtkXdmfReader, vtkXdmf3Reader:
            with self.subTest(reader.__name__):
                self.check_outer_face(reader())

    def check_outer_face(self, reader):
        reader.SetFileName(str(self.folder / "volume/volume.xmf"))
        reader.UpdateInformation()
        times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
        self.assertEqual(times, (0, 8, 16))
        reader.UpdateTimeStep(8)
        shell = reader.GetOutputDataObject(0)
        values = {name: vtk_to_numpy(shell.GetPointData().GetArray(name))
                  for name in ("grid_x", "h_plus", "h_cross")}
        x, y, z = vtk_to_numpy(shell.GetPoints().GetData()).T.astype(float)
        face = (values["grid_x"] == 0) & (np.abs(z) < 0.99)
        angles = np.stack([np.arccos(z[face]), np.arctan2(y, x)[face]], axis=1)
        h = sxs.load(self.strain, extrapolation_order=GROUP)
        self.assert_close((values["h_plus"] - 1j * values["h_cross"])[face],
                          h.evaluate(angles).ndarray[64], 1e-5)

    def test_the_snippets_of_the_manual_run(self):
        page = Path(os.environ["SCRIPLUS_SOURCE"]) / "docs/output.md"
        snippets = re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
        names = {}
        with contextlib.chdir(self.work):
            for snippet in snippets:
                exec(snippet, names)
        self.assertEqual(len(names["h"].t), len(names["bondi"].t))
