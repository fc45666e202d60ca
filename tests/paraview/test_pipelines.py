"""The spline after ParaView's own filters, and selecting its elements."""

import numpy as np
from paraview import simple as pv

import scenes
from scenes import RESULTS, SAMPLES, Case, cell_array, fetch, new_view, picture, point_array, read
from support import PluginTest


class Recovery(PluginTest):
    def probed(self, source, points, name, expected_source, time=None):
        probe = pv.LRProbe(Input=source, DestinationMesh=scenes.point_source(points))
        values = point_array(fetch(probe, time), name)
        self.assertEqual(probe.GetPropertyValue("SourceInUse"), expected_source)
        return values

    def for_each_model(self, check):
        """`check` gets a reader, its field, points in it, and the exact values there."""
        models = (
            (Case("picture-plain").read, "field"),
            (Case("picture-curved").read, "field"),
            (lambda: read(SAMPLES / "swirl.lr.gz", ReadAs="Field"), "swirl"),
            (lambda: read(SAMPLES / "hills.lr.gz"), "hills"),
        )
        for make, name in models:
            for kind in ("Linear", "Bezier"):
                with self.subTest(name=name, kind=kind):
                    reader = scenes.assign(make(), CellType=kind)
                    bounds = np.reshape(fetch(reader).GetBounds(), (3, 2))
                    # The points travel in single precision.
                    points = np.random.default_rng(1).uniform(*bounds.T, (60, 3))
                    points = (points * 256).round() / 256
                    exact = self.probed(reader, points, name, "Spline")
                    self.assertGreater(np.isfinite(exact).sum(), 10)
                    check(reader, name, points, exact)
                self.clear()

    def assert_recovered(self, source, points, name, expected, share=1e-9):
        found = self.probed(source, points, name, "Recovered spline")
        np.testing.assert_allclose(found, expected, atol=share * np.nanmax(np.abs(expected)))

    def test_transform(self):
        turn = np.array([[0, -2, 0], [1, 0, 0], [0, 0, 1]])

        def check(reader, name, points, exact):
            moved = pv.Transform(Input=reader)
            scenes.assign(moved.Transform, Scale=[1, 2, 1], Rotate=[0, 0, 90], Translate=[3, 0, 0])
            expected = exact if exact.ndim == 1 else exact @ turn.T
            self.assert_recovered(moved, points @ turn.T + [3, 0, 0], name, expected)

        self.for_each_model(check)

    def test_reflect_with_a_copy(self):
        def check(reader, name, points, exact):
            mirror = np.floor(fetch(reader).GetBounds()[0]) - 2
            both = scenes.reflected(reader, mirror)
            images = points * [-1, 1, 1] + [2 * mirror, 0, 0]
            expected = exact if exact.ndim == 1 else exact * [-1, 1, 1]
            # The filter gives its points in single precision.
            expected = np.array([*exact, *expected])
            self.assert_recovered(both, [*points, *images], name, expected, 1e-6)

        self.for_each_model(check)

    def test_threshold(self):
        def check(reader, name, points, exact):
            last = reader.GetDataInformation().GetNumberOfCells() // 2
            part = pv.Threshold(Input=reader, Scalars=["CELLS", "Element"], LowerThreshold=0)
            part.UpperThreshold = last - 1
            found = self.probed(part, points, name, "Recovered spline")
            kept = np.isfinite(found)
            self.assertTrue(0 < kept.sum() < np.isfinite(exact).sum())
            np.testing.assert_allclose(
                found[kept], exact[kept], atol=1e-9 * np.nanmax(np.abs(exact))
            )

        self.for_each_model(check)

    def test_a_group_of_two_and_one_block_of_it(self):
        case, view = Case("picture-plain"), new_view()
        reader = scenes.assign(case.read(), CellType="Linear")
        moved = pv.Transform(Input=reader)
        moved.Transform.Translate = [0, 0, 64]
        group = pv.GroupDatasets(Input=[reader, moved], BlockNames=["here", "there"])
        display = case.show(view, group)
        self.assert_matches(picture(view), case.expected())
        self.assertEqual(display.LRSourceInUse, "Recovered spline")
        pv.Hide(group, view)
        for name, lift, source in (("here", 0, "Spline"), ("there", 64, "Recovered spline")):
            block = pv.ExtractBlock(Input=group, Selectors=[f"//{name}"])
            display = scenes.assign(case.show(view, block), Position=[0, 0, -lift])
            self.assert_matches(picture(view), case.expected())
            self.assertEqual(display.LRSourceInUse, source)
            pv.Hide(block, view)

    def test_an_added_array_is_taken_from_the_cells_beside_the_recovered_ones(self):
        reader = scenes.assign(Case("picture-plain").read(), CellType="Linear")
        points = np.array([[0.25, 0.5, 0.375], [1.125, 0.75, 0.5]])
        moved = pv.Transform(Input=pv.Calculator(Input=reader, Function="coordsX"))
        moved.Transform.Translate = [1, 0, 0]
        exact = self.probed(reader, points, "field", "Spline")
        np.testing.assert_allclose(self.probed(moved, points + [1, 0, 0], "field", "Cells"), exact)
        np.testing.assert_allclose(
            self.probed(moved, points + [1, 0, 0], "Result", "Cells"), points[:, 0]
        )
        self.assertIn("'Result' is not a field of the spline", self.messages())

    def test_what_is_no_affine_image_takes_the_cells(self):
        reader = scenes.assign(Case("picture-plain").read(), CellType="Linear")
        bent = pv.Calculator(Input=reader, Function="coords + 1e-5 * coordsX^2 * jHat")
        bent.CoordinateResults = 1
        self.probed(bent, [[0.5, 0.5, 0.5]], "field", "Cells")
        self.assertIn("past recovery", self.messages())

    def test_between_two_time_steps_the_cells_are_blended(self):
        reader = read(RESULTS / "transient.hdf5", CellType="Bezier")
        blend, points = pv.TemporalInterpolator(Input=reader), [[0.5, 0.25, 0.75]]
        steps = [self.probed(reader, points, "Flow-2/T", "Spline", time) for time in (0.25, 0.5)]
        self.assertGreater(abs(steps[0] - steps[1]), 0.01)
        found = self.probed(blend, points, "Flow-2/T", "Cells", 0.3)
        np.testing.assert_allclose(found, 0.8 * steps[0] + 0.2 * steps[1], atol=1e-11)
        self.assertIn("cells are used instead", self.messages())


class Selecting(PluginTest):
    def setUp(self):
        super().setUp()
        self.view = new_view((80, 80))
        scenes.assign(self.view, CameraParallelProjection=1, CameraParallelScale=0.5)
        scenes.assign(self.view, CameraPosition=[0.5, 0.5, 9], CameraFocalPoint=[0.5, 0.5, 0])
        self.reader = read(scenes.write_ramp(self.scratch / "ramp.g2", 1, side=9))

    def assert_picks(self, source, depth):
        for column, row in ((1, 6), (5, 2)):
            cell = scenes.picked(self.view, source, [10 * column + 5, 10 * row + 5])
            centre = scenes.points_of(cell).mean(axis=0)
            np.testing.assert_allclose(centre, (np.array([column, row, depth]) + 0.5) / 8)

    def test_a_click_names_the_element_that_is_seen(self):
        display = pv.Show(self.reader, self.view, LRBoundary=1)
        self.assert_picks(self.reader, 7)
        cell = scenes.picked(self.view, self.reader, [15, 65])
        self.assertEqual(cell_array(cell, "Element"), cell_array(cell, "vtkOriginalCellIds"))
        scenes.assign(display, LRBoundary=0, LRSlices=[0, 0, 0.3, 0, 0, 1])
        self.assert_picks(self.reader, 2)

        # Of 1 - 0.01, half is reached after a seventh of the way.
        scenes.assign(display, LRSlices=[], ScalarOpacityUnitDistance=1)
        display.ScalarOpacityFunction.Points = [0, 0.99, 0.5, 0, 1, 0.99, 0.5, 0]
        self.assert_picks(self.reader, 6)
        display.Pickable = 0
        self.assertIsNone(scenes.select(self.view, self.reader, [15, 65]))
        # The arrays that selecting adds take nothing to the cells.
        self.assertEqual(fetch(pv.LRIntegrateVariables(Input=self.reader)).GetNumberOfPoints(), 1)

    def test_after_filters_and_in_a_group(self):
        lower = pv.Clip(Input=self.reader, Crinkleclip=1)
        scenes.assign(lower.ClipType, Origin=[0, 0, 0.45], Normal=[0, 0, 1])
        aside = pv.Transform(Input=self.reader)
        aside.Transform.Translate = [2, 0, 0]
        for source in (lower, pv.GroupDatasets(Input=[aside, lower])):
            pv.Show(source, self.view, Representation="LR Volume", LRBoundary=1)
            self.assert_picks(source, 3)
            pv.Hide(source, self.view)

    def test_on_terrain(self):
        reader = read(SAMPLES / "hills.lr.gz")
        pv.Show(reader, self.view, LRHeight="hills")
        low, high = np.reshape(fetch(reader).GetBounds(), (3, 2)).T
        x, y, _ = low + [0.4, 0.7, 0] * (high - low)
        self.view.CameraParallelScale = 0.1 * (high - low)[0]
        scenes.assign(self.view, CameraPosition=[x, y, 3 * high[0]], CameraFocalPoint=[x, y, 0])
        for pixel in range(10, 70, 9):
            bounds = scenes.picked(self.view, reader, [pixel, 40]).GetBounds()
            place = x + (pixel + 0.5 - 40) / 40 * self.view.CameraParallelScale
            self.assertTrue(bounds[0] <= place <= bounds[1], (bounds, place))
