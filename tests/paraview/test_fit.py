"""LRFit, and the writer of splines."""

import numpy as np
from paraview import simple as pv
from vtkmodules.vtkCommonCore import vtkCommand

import scenes
from scenes import Case, cell_array, fetch, picture, point_array, points_of
from support import PluginTest


def formula(source, function, **properties):
    return pv.Calculator(Input=source, Function=function, ResultArrayName="f", **properties)


def image():
    return pv.Wavelet(WholeExtent=[-6, 6, -5, 5, -4, 4])


def values_at(spline, points, name="f"):
    probe = pv.LRProbe(Input=spline, DestinationMesh=scenes.point_source(points))
    return point_array(fetch(probe), name)


def errors_of(fit):
    fit.UpdatePipeline()
    return fit.GetClientSideObject().GetOutputDataObject(1)


class Fit(PluginTest):
    def test_an_image_keeps_the_tolerance_and_says_so(self):
        samples = fetch(source := image())
        fit = pv.LRFit(Input=source, Tolerance=2)
        found = values_at(fit, points_of(samples), "RTData")
        errors = np.abs(found - point_array(samples, "RTData"))
        self.assertLessEqual(errors.max(), 2)
        self.assertEqual(errors_of(fit).GetClassName(), "vtkImageData")
        np.testing.assert_allclose(point_array(errors_of(fit), "Error"), errors, atol=1e-9)
        self.assertFalse(fetch(source).GetPointData().HasArray("Error"))
        said = fit.GetPropertyValue
        self.assertAlmostEqual(said("GreatestError"), errors.max())
        self.assertAlmostEqual(said("MeanError"), errors.mean())
        self.assertAlmostEqual(said("Compression") * said("Functions"), len(errors))
        self.assertEqual(said("Misses"), 0)

    def test_it_is_shown_cut_and_saved_as_a_spline(self):
        fit = pv.LRFit(Input=image(), CellType="Linear")
        view = scenes.new_view()
        display = pv.Show(fit, view)
        self.assertEqual(display.Representation, "LR Volume")
        pv.ResetCamera(view)
        shown = picture(view)
        cut = pv.LRSlice(Input=fit)
        self.assertGreater(fetch(cut).GetNumberOfCells(), 0)
        self.assertEqual(cut.GetPropertyValue("SourceInUse"), "Spline")
        where = np.random.default_rng(1).uniform(-4, 4, (50, 3))
        for extension in ("lr", "g2"):
            pv.SaveData(str(path := self.scratch / f"RTData.{extension}"), fit)
            np.testing.assert_allclose(
                values_at(reader := scenes.read(path), where, "RTData"),
                values_at(fit, where, "RTData"),
                rtol=1e-12,
            )
        pv.Hide(fit, view)
        pv.Show(reader, view, ScalarOpacityUnitDistance=display.ScalarOpacityUnitDistance)
        self.assert_matches(picture(view), shown)

    def test_a_changed_grid_is_not_saved(self):
        pv.SaveData(str(path := self.scratch / "a.lr"), pv.Clip(Input=pv.LRFit(Input=image())))
        self.assertIn("Only the unchanged output", self.messages())
        self.assertFalse(path.exists())

    def test_a_polynomial_comes_back_from_every_kind_of_data(self):
        function, where = "coordsX^2 - coordsY*coordsZ", np.array([[0.5, 1, -1], [-2, 0.25, 1.5]])
        turned = pv.Transform(Input=image())
        turned.Transform.Rotate = [10, 20, 30]
        kinds = {
            "tetrahedra": pv.Tetrahedralize(Input=image()),
            "turned": turned,
            "points": pv.PointSource(NumberOfPoints=500, Radius=5),
            "blocks": pv.GroupDatasets(Input=[pv.Sphere(Radius=6), pv.Clip(Input=image())]),
        }
        for name, source in kinds.items():
            with self.subTest(name):
                fit = pv.LRFit(Input=formula(source, function), Tolerance=1e-6)
                np.testing.assert_allclose(values_at(fit, where), [1.25, 3.625], atol=1e-5)
                self.assertEqual(fit.GetPropertyValue("Functions"), 27)

    def test_cell_values_count_at_the_centres(self):
        for grid in (image(), pv.AppendDatasets(Input=image())):
            ramp = formula(grid, "coordsX*iHat + 2*coordsY*jHat - coordsZ*kHat")
            cells = pv.PointDatatoCellData(Input=ramp)
            fit = pv.LRFit(Input=cells, Array=["CELLS", "f"], Tolerance=1e-6)
            np.testing.assert_allclose(values_at(fit, [[1, 2, 3]]), [[1, 4, -3]], atol=1e-5)
            self.assertEqual(fetch(fit).GetBounds(), (-5.5, 5.5, -4.5, 4.5, -3.5, 3.5))
            self.assertEqual(cell_array(errors_of(fit), "Error").shape, (12 * 10 * 8,))

    def test_masked_samples_are_left_out(self):
        ball = formula(pv.Clip(Input=image()), "coordsY + 7")
        resampled = pv.ResampleWithDataset(SourceDataArrays=ball, DestinationMesh=image())
        fit = pv.LRFit(Input=resampled, Array=["POINTS", "f"], Tolerance=1e-4)
        masked = point_array(fetch(resampled), "vtkValidPointMask") == 0
        self.assertTrue(0 < masked.mean() < 1)
        np.testing.assert_equal(np.isnan(point_array(errors_of(fit), "Error")), masked)
        self.assertEqual(fit.GetPropertyValue("Functions"), 27)

    def test_points_without_values_are_heights(self):
        x, y = np.random.default_rng(2).uniform(0, 3, (2, 800))
        cloud = scenes.point_source(np.column_stack([x, y, np.sin(x) * y]))
        for fit in (pv.LRFit(Input=cloud), pv.LRFit(Input=formula(cloud, "1"), Heights=1)):
            fit.Tolerance = 1e-3
            found = values_at(fit, np.column_stack([x, y, 0 * x]), "z")
            np.testing.assert_allclose(found, np.sin(x) * y, atol=1.001e-3)

    def test_bezier_cells_give_their_values_and_not_their_control_points(self):
        path = self.scratch / "f.g2"
        path.write_text("700 1 0 0\n1 0\n" + "3 3\n-1 -1 -1 1 1 1\n" * 3 + "1 -1 1\n" * 9)
        fit = pv.LRFit(Input=scenes.read(path, CellType="Bezier"), Tolerance=1e-9)
        np.testing.assert_allclose(values_at(fit, [[0.5, 0, 0]]), 0.25, atol=1e-8)

    def test_too_few_functions_are_reported(self):
        fit = pv.LRFit(Input=image(), Tolerance=0.01, MaximumFunctions=100)
        errors = point_array(errors_of(fit), "Error")
        self.assertLessEqual(fit.GetPropertyValue("Functions"), 100)
        self.assertEqual(fit.GetPropertyValue("Misses"), (errors > 0.01).sum())
        self.assertIn(f"{(errors > 0.01).sum()} of {len(errors)} samples miss", self.messages())

    def test_bad_input_gives_a_message_and_nothing(self):
        for source, properties, message in (
            (pv.Line(), {}, "along one axis"),
            (image(), {"Array": ["POINTS", "none"]}, "no numbers in an array 'none'"),
        ):
            self.assertEqual(fetch(pv.LRFit(Input=source, **properties)).GetNumberOfCells(), 0)
            self.assertIn(message, self.messages())

    def test_it_can_be_cancelled(self):
        fit = pv.LRFit(Input=pv.Wavelet(WholeExtent=[-30, 30] * 3), Tolerance=1e-3)
        algorithm = fit.GetClientSideObject()
        algorithm.AddObserver(
            vtkCommand.ProgressEvent,
            lambda *_: algorithm.SetAbortExecute(algorithm.GetProgress() > 0),
        )
        self.assertEqual(fetch(fit).GetNumberOfCells(), 0)

    def test_the_reader_saves_the_field_that_is_named(self):
        reader = Case("picture-curved").read()
        pv.SaveData(str(self.scratch / "a.g2"), reader, Field="field")
        self.assertIn("field", self.lrvis("info", self.scratch / "a.g2"))
        pv.SaveData(str(self.scratch / "b.g2"), reader, Field="other")
        self.assertIn("'other' is not a field of the spline", self.messages())
