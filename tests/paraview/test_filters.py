"""LRStreamTracer, LR Tubes, LRProbe and LRResampleToImage."""

import numpy as np
from paraview import simple as pv

import scenes
from scenes import RESULTS, Case, cell_array, fetch, point_array, points_of, polylines, read
from support import PluginTest, count, library_log


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


class Streamlines(PluginTest):
    def test_reference_lines(self):
        for name, device in (("plain", "CPU"), ("far", "CPU"), ("curved", "CPU"), ("plain", "GPU")):
            with self.subTest(name, device=device):
                case = Case(f"lines-{name}")
                reader = case.read()
                seeds = scenes.point_source(table(case.folder / "seeds.csv"))
                tracer = pv.LRStreamTracerWithCustomSource(
                    Input=reader, SeedSource=seeds, IntegrationDirection="FORWARD", MaximumTime=6
                )
                tracer.Device = device
                lines = fetch(tracer)
                expected = table(case.folder / "expected.csv")
                np.testing.assert_array_equal(cell_array(lines, "SeedIds"), expected[:, 0])
                ends = np.array([line[-1] for line in polylines(lines)])
                errors = np.linalg.norm(ends - expected[:, 2:], axis=1)
                self.assertLess(errors.max(), 1e-4 * fetch(reader).GetLength())
                reasons = cell_array(lines, "ReasonForTermination")
                np.testing.assert_array_equal(reasons, np.where(expected[:, 1] == 6, 4, 1))

    def tracer(self):
        """Five seeds, the last outside, in the flow (1, x/2, 0) along the bent block."""
        tracer = pv.LRStreamTracer(Input=read(RESULTS / "transient.hdf5"), SeedType="Line")
        tracer.SeedType.Point1, tracer.SeedType.Point2 = [0.5, 0.2, 0.5], [0.5, 1.2, 0.5]
        tracer.SeedType.Resolution = 4
        return tracer

    def test_lines_have_the_arrays_of_the_stock_tracer(self):
        tracer = self.tracer()
        lines = fetch(tracer, 0)
        self.assertEqual(list(cell_array(lines, "SeedIds")), [0, 1, 2, 3] * 2)
        x, y, _ = points_of(lines).T
        np.testing.assert_allclose(point_array(lines, "IntegrationTime"), x - 0.5, atol=1e-9)
        np.testing.assert_allclose(point_array(lines, "Flow-1/u")[:, 1], x / 2, atol=1e-9)
        np.testing.assert_allclose(point_array(lines, "Speed"), np.hypot(1, x / 2), atol=1e-9)
        np.testing.assert_allclose(point_array(lines, "Vorticity") - [0, 0, 0.5], 0, atol=1e-9)
        np.testing.assert_allclose(point_array(lines, "Flow-2/T"), x + 2 * y, atol=1e-9)
        ends = [line[-1, 0] for line in polylines(lines)]
        np.testing.assert_allclose(ends, [2] * 4 + [0] * 4, atol=1e-6)
        for stock in (pv.Tube(Input=tracer), pv.Glyph(Input=tracer, GlyphMode="All Points")):
            self.assertGreater(fetch(stock).GetNumberOfPoints(), lines.GetNumberOfPoints())

    def test_new_seeds_load_nothing_and_limits_end_lines(self):
        tracer = self.tracer()
        fetch(tracer)
        with library_log() as log:
            tracer.SeedType = "Point Cloud"
            scenes.assign(tracer.SeedType, Center=[1, 0.75, 0.5], Radius=0.1, NumberOfPoints=6)
            tracer.MaximumStreamlineLength = 0.25
            lines = fetch(tracer)
        self.assertEqual(log, [])
        lengths = [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in polylines(lines)]
        np.testing.assert_allclose(lengths, [0.25] * 12, rtol=1e-3)

    def test_lines_end_on_a_trim_surface(self):
        tracer = self.tracer()
        tracer.IntegrationDirection = "FORWARD"
        tracer.TrimSurface = pv.Box(Center=[2, 1, 0.5], XLength=1, YLength=9, ZLength=9)
        tracer.TrimKeeps = "Outside"
        ends = [line[-1, 0] for line in polylines(fetch(tracer))]
        np.testing.assert_allclose(ends, [1.5] * 4, atol=1e-5)

    def test_a_geometry_gets_advice(self):
        reader = read(scenes.CORPUS / "lr_deg2.lr")
        self.assertEqual(fetch(pv.LRStreamTracer(Input=reader)).GetNumberOfPoints(), 0)
        self.assertIn("Read As", self.messages())


class Tubes(PluginTest):
    def test_tubes_cover_what_the_tube_filter_covers_in_their_colours(self):
        view = scenes.new_view((128, 96))
        tracer = Streamlines.tracer(self)
        display = pv.Show(tracer, view, Representation="LR Tubes", LRTubeRadius=0.06)
        pv.ColorBy(display, ("POINTS", "IntegrationTime"))
        display.LookupTable.ColorSpace = "RGB"
        display.LookupTable.RGBPoints = [0.49, 1, 0, 0, 0.51, 0, 0, 1]
        pv.ResetCamera(view)
        ours = scenes.picture(view)
        left, right = ours[:, :60].sum(axis=(0, 1)), ours[:, 68:].sum(axis=(0, 1))
        self.assertGreater(left[0], 3 * left[2])
        self.assertGreater(right[2], 3 * right[0])
        pv.Hide(tracer, view)
        pv.Show(pv.Tube(Input=tracer, Radius=0.06, NumberofSides=32), view)
        stock = scenes.picture(view).max(axis=2) > 0
        self.assertGreater(stock.mean(), 0.05)
        self.assertLess(np.sum(stock != (ours.max(axis=2) > 0)), 0.1 * stock.sum())

    def test_tubes_hide_and_are_hidden_like_any_opaque_geometry(self):
        case, view = Case("picture-plain"), scenes.new_view()
        line = pv.Line(Point1=[0.75, 0.6, -9], Point2=[0.75, 0.6, 9], Resolution=1)
        case.show(view)
        tubes = pv.Show(line, view, Representation="LR Tubes", LRTubeRadius=0.2)
        tubes.ColorArrayName = ["POINTS", ""]
        tubes.DiffuseColor = [0, 0, 0]
        ours = scenes.picture(view)
        pv.Hide(line, view)
        stock = pv.Show(pv.Tube(Input=line, Radius=0.2, NumberofSides=64), view)
        stock.ColorArrayName = ["POINTS", ""]
        stock.DiffuseColor = [0, 0, 0]
        expected = scenes.picture(view)
        self.assert_differs(expected, case.expected())
        # Ours have a highlight and smooth outlines.
        self.assertLess(
            np.abs(ours - expected).mean(), 0.3 * np.abs(expected - case.expected()).mean()
        )


class Sampling(PluginTest):
    def test_probe_gives_exact_values_and_gradients(self):
        line = pv.Line(Point1=[-0.35, 0.6, 0.1], Point2=[1.2, 0.9, 0.9], Resolution=30)
        probe = pv.LRProbe(Input=read(RESULTS / "transient.hdf5"), DestinationMesh=line)
        for time in (0.5, 2):
            data = fetch(probe, time)
            points, values = points_of(data), point_array(data, "Flow-2/T")
            inside = points[:, 0] >= 0
            np.testing.assert_array_equal(point_array(data, "vtkValidPointMask"), inside)
            self.assertTrue(np.isnan(values[~inside]).all())
            np.testing.assert_allclose(values[inside], points[inside] @ [1, 2, time], atol=1e-11)
            gradients = point_array(data, "Flow-1/uGradient")[inside]
            np.testing.assert_allclose(gradients - [0, 0, 0, 0.5, 0, 0, 0, 0, time], 0, atol=1e-9)

    def test_probe_keeps_the_kind_of_its_mesh(self):
        reader = read(RESULTS / "transient.hdf5")
        image = pv.Wavelet(WholeExtent=[0, 1, 0, 1, 0, 1])
        self.assertEqual(
            fetch(pv.LRProbe(Input=reader, DestinationMesh=image)).GetDimensions(), (2, 2, 2)
        )
        group = pv.GroupDatasets(Input=[image, pv.Sphere()])
        probe = pv.LRProbe(Input=reader, DestinationMesh=group, ComputeGradients=0)
        self.assertEqual(fetch(probe).GetNumberOfBlocks(), 2)
        self.assertIn("Flow-2/T", probe.PointData.keys())
        self.assertNotIn("Flow-2/TGradient", probe.PointData.keys())

    def test_resampling(self):
        resample = pv.LRResampleToImage(Input=read(RESULTS / "transient.hdf5"))
        resample.SamplingDimensions = [9, 7, 4]
        for bounds in (None, [0.5, 1.5, 0, 1, 0.2, 0.4]):
            if bounds:
                resample.UseInputBounds, resample.SamplingBounds = 0, bounds
            image = fetch(resample, 1)
            np.testing.assert_allclose(image.GetBounds(), bounds or [0, 2, 0, 2, 0, 1], atol=1e-9)
            points = points_of(image)
            inside = np.abs(points[:, 1] - points[:, 0] ** 2 / 4 - 0.5) <= 0.5 + 1e-12
            np.testing.assert_array_equal(point_array(image, "vtkValidPointMask"), inside)
            expected = np.where(inside, points @ [1, 2, 1], np.nan)
            np.testing.assert_allclose(point_array(image, "Flow-2/T"), expected, atol=1e-11)

    def test_impossible_dimensions_are_refused(self):
        reader = read(RESULTS / "transient.hdf5")
        for dimensions in ([0, 5, 5], [2**30] * 3):
            pv.LRResampleToImage(Input=reader, SamplingDimensions=dimensions).UpdatePipeline()
            self.assertIn("Sampling Dimensions", self.messages())

    def test_filters_use_the_spline_that_the_reader_loaded(self):
        reader = read(RESULTS / "transient.hdf5")
        with library_log() as log:
            reader.UpdatePipeline()
        self.assertGreater(count(log, "extracting"), 0)
        with library_log() as log:
            fetch(pv.LRResampleToImage(Input=reader, SamplingDimensions=[2, 2, 2]))
        self.assertEqual(log, [])
