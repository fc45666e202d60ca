"""LRSlice, LRContour, LRClip, LRPlotOverLine and LRIntegrateVariables."""

import numpy as np
from paraview import simple as pv

import scenes
from scenes import RESULTS, Case, cell_array, fetch, picture, point_array, points_of, read
from support import PluginTest

# The Bezier coefficients of the square of x, from -1 to 1.
SQUARE = np.array([1, -1, 1])
KNOTS = "3 3\n-1 -1 -1 1 1 1\n"


def stock_size(source, name):
    return cell_array(fetch(pv.IntegrateVariables(Input=source)), name)[0]


def open_length(source):
    edges = pv.FeatureEdges(Input=source, BoundaryEdges=1, FeatureEdges=0, NonManifoldEdges=1)
    return fetch(edges).GetNumberOfCells()


class Twins(PluginTest):
    def radii(self):
        """The squared radius as one element, whose linear cell is 3 everywhere."""
        values = SQUARE[:, None, None] + SQUARE[:, None] + SQUARE
        path = self.scratch / "r2.g2"
        path.write_text(f"700 1 0 0\n1 0\n{KNOTS * 3}{' '.join(map(str, values.flat))}\n")
        reader = read(path, CellType="Linear")
        # Widgets start from the bounds.
        reader.UpdatePipeline()
        return reader

    def assert_true_values(self, data):
        self.assertGreater(data.GetNumberOfPoints(), 20)
        expected = (points_of(data) ** 2).sum(axis=1)
        np.testing.assert_allclose(point_array(data, "r2"), expected, atol=1e-10)

    def test_a_contour_is_a_closed_sphere_with_its_normals(self):
        contour = pv.LRContour(Input=self.radii(), ContourBy=["POINTS", "r2"], Isosurfaces=[0.49])
        sphere = fetch(contour)
        self.assertEqual(sphere.GetClassName(), "vtkPolyData")
        self.assert_true_values(sphere)
        np.testing.assert_allclose(
            point_array(sphere, "Normals"), -points_of(sphere) / 0.7, atol=1e-9
        )
        self.assertEqual(open_length(contour), 0)
        self.assertAlmostEqual(stock_size(contour, "Area") / (4 * np.pi * 0.49), 1, delta=0.01)
        contour.Tolerance = 1e-4
        self.assertAlmostEqual(stock_size(contour, "Area") / (4 * np.pi * 0.49), 1, delta=0.001)
        scenes.assign(contour, Isosurfaces=[], ComputeNormals=0)
        self.assertEqual(fetch(contour).GetNumberOfCells(), 0)

    def test_slices_follow_their_plane_and_offsets(self):
        cut = pv.LRSlice(Input=self.radii())
        np.testing.assert_allclose(points_of(fetch(cut))[:, 0], 0, atol=1e-12)
        scenes.assign(cut.SliceType, Origin=[0, 0, 0.25], Normal=[0, 0, 1])
        cut.SliceOffsetValues = [0, -0.5]
        self.assert_true_values(fetch(cut))
        self.assertEqual(set(points_of(fetch(cut))[:, 2].round(10)), {0.25, -0.25})
        self.assertAlmostEqual(stock_size(cut, "Area"), 8, 10)
        cut.SliceType.Offset = 0.1
        stock = pv.Slice(Input=cut.Input, SliceOffsetValues=[0, -0.5])
        scenes.assign(stock.SliceType, Origin=[0, 0, 0.25], Normal=[0, 0, 1], Offset=0.1)
        np.testing.assert_allclose(fetch(cut).GetBounds(), fetch(stock).GetBounds(), atol=1e-6)

    def test_clips_keep_the_side_that_the_stock_one_keeps(self):
        reader = self.radii()
        for invert in (0, 1):
            ours, stock = (
                pv.LRClip(Input=reader, Invert=invert),
                pv.Clip(Input=reader, Invert=invert),
            )
            for clip in (ours, stock):
                scenes.assign(clip.ClipType, Origin=[0.3, 0, 0], Normal=[1, 0.2, 0.1])
            self.assertEqual(fetch(ours).GetClassName(), "vtkUnstructuredGrid")
            self.assert_true_values(fetch(ours))
            np.testing.assert_allclose(fetch(ours).GetBounds(), fetch(stock).GetBounds(), atol=1e-6)
            self.assertAlmostEqual(stock_size(ours, "Volume"), 5.2 if invert else 2.8, 9)
        ball = pv.LRClip(Input=reader, ClipType="Scalar", Scalars=["POINTS", "r2"], Value=0.49)
        self.assertAlmostEqual(
            stock_size(ball, "Volume") / (4 / 3 * np.pi * 0.7**3), 1, delta=0.015
        )

    def test_a_clip_is_still_drawn_and_integrated_from_the_spline(self):
        case, view = Case("picture-plain"), scenes.new_view()
        clip = pv.LRClip(Input=case.read())
        plane = [0.4, 0.5, 0.3, 1, 0.5, 0.2]
        scenes.assign(clip.ClipType, Origin=plane[:3], Normal=plane[3:])
        case.show(view, clip)
        expected = self.drawn_by_program(case, "--clip=" + ",".join(map(str, plane)))
        self.assert_matches(picture(view), expected)

        half = pv.LRClip(Input=self.radii())
        half.ClipType.Normal = [0.3, 0.5, -0.7]
        self.assertAlmostEqual(
            point_array(fetch(pv.LRIntegrateVariables(Input=half)), "r2")[0], 4, 10
        )
        # The other filters must not take the whole spline for it.
        line = pv.LRPlotOverLine(Input=half, Point1=[0, 0, -0.9], Point2=[0, 0, 0.9], Resolution=3)
        self.assertEqual(list(point_array(fetch(line), "vtkValidPointMask")), [0, 0, 1, 1])
        self.assertIn("the grid's cells are used", self.messages())

    def test_a_plot_has_the_arrays_of_the_stock_one_and_opens_a_chart(self):
        plot = pv.LRPlotOverLine(Input=self.radii())
        line = fetch(plot)
        self.assert_true_values(line)
        self.assertEqual((line.GetNumberOfPoints(), line.GetNumberOfLines()), (1001, 1))
        np.testing.assert_allclose(point_array(line, "arc_length"), np.linspace(0, 12**0.5, 1001))
        scenes.assign(plot, Point2=[2, 2, 2], Resolution=3, SamplingPattern="Sample Uniformly")
        np.testing.assert_allclose(point_array(fetch(plot), "r2"), [3, 0, 3, np.nan], atol=1e-12)
        controller = pv.servermanager.vtkSMParaViewPipelineControllerWithRendering()
        self.assertEqual(controller.GetPreferredViewType(plot.SMProxy, 0), "XYChartView")
        self.assertEqual(pv.Show(plot, pv.CreateView("XYChartView")).XArrayName, "arc_length")

    def test_integrals_of_a_field_and_of_a_bare_geometry(self):
        result = fetch(pv.LRIntegrateVariables(Input=self.radii()))
        self.assertAlmostEqual(point_array(result, "r2")[0], 8, 12)
        self.assertAlmostEqual(cell_array(result, "Volume")[0], 8, 12)
        pipe = read(scenes.SAMPLES / "pipe.g2")
        volume = cell_array(fetch(pv.LRIntegrateVariables(Input=pipe)), "Volume")[0]
        clip = pv.LRClip(Input=pipe, Tolerance=2e-4)
        clip.ClipType.Origin = [1e3, 0, 0]
        self.assertAlmostEqual(stock_size(clip, "Volume") / volume, 1, delta=2e-3)

    def test_all_fields_are_carried_over_time(self):
        reader = read(RESULTS / "transient.hdf5")
        cut = pv.LRSlice(Input=reader)
        probe = pv.LRProbe(Input=reader, DestinationMesh=cut)
        self.assertGreater(len(reader.PointData), 1)
        seen = []
        for time in reader.TimestepValues[:2]:
            found, expected = fetch(cut, time), fetch(probe, time)
            for name in (array.Name for array in reader.PointData):
                if name != "RationalWeights":
                    np.testing.assert_allclose(
                        point_array(found, name), point_array(expected, name), atol=1e-9
                    )
            seen.append(point_array(found, "Flow-2/T").mean())
        self.assertNotAlmostEqual(*seen)

    def test_added_arrays_come_from_the_cells_and_the_rest_from_the_spline(self):
        added = pv.Calculator(Input=self.radii(), Function="2 * coordsY + 1")
        data = fetch(pv.LRSlice(Input=added))
        self.assert_true_values(data)
        np.testing.assert_allclose(
            point_array(data, "Result"), 2 * points_of(data)[:, 1] + 1, atol=1e-9
        )
        plane = fetch(pv.LRContour(Input=added, ContourBy=["POINTS", "Result"], Isosurfaces=[2]))
        np.testing.assert_allclose(points_of(plane)[:, 1], 0.5)
        result = fetch(pv.LRIntegrateVariables(Input=added))
        np.testing.assert_allclose([point_array(result, name)[0] for name in ("r2", "Result")], 8)
        self.assertIn("'Result' is not a field of the spline", self.messages())

    def test_a_state_file_keeps_them(self):
        contour = pv.LRContour(
            Input=self.radii(), ContourBy=["POINTS", "r2"], Isosurfaces=[0.3, 0.6]
        )
        cut = pv.LRSlice(Input=contour.Input)
        cut.SliceType.Normal = [1, 2, 3]
        before = [points_of(fetch(source)) for source in (contour, cut)]
        pv.SaveState(str(self.scratch / "state.pvsm"))
        self.clear()
        pv.LoadState(str(self.scratch / "state.pvsm"))
        loaded = {source.GetXMLName(): source for source in pv.GetSources().values()}
        for name, points in zip(("LRContour", "LRSlice"), before, strict=True):
            np.testing.assert_allclose(points_of(fetch(loaded[name])), points, atol=1e-12)

    def test_spheres_and_cylinders(self):
        reader, axis = self.radii(), np.array([2, 1, 2]) / 3
        cut = pv.LRSlice(Input=reader, SliceType="Cylinder", SliceOffsetValues=[0.09, -1])
        scenes.assign(cut.SliceType, Center=[0.1, 0, 0], Axis=list(3 * axis), Radius=0.4)
        self.assert_true_values(fetch(cut))
        away = np.cross(points_of(fetch(cut)) - [0.1, 0, 0], axis)
        np.testing.assert_allclose(np.linalg.norm(away, axis=1), 0.5)
        clip = pv.LRClip(Input=reader, ClipType="Sphere")
        scenes.assign(clip.ClipType, Center=[0.1, 0, 0], Radius=0.6)
        ball = 4 / 3 * np.pi * 0.6**3
        for clip.Invert, volume in ((1, ball), (0, 8 - ball)):
            self.assertAlmostEqual(stock_size(clip, "Volume"), volume, delta=0.015 * ball)

    def test_scalars_can_be_left_out_and_cell_arrays_give_means(self):
        contour = pv.LRContour(Input=self.radii(), Isosurfaces=[0.49], ComputeScalars=0)
        self.assertEqual(contour.PointData.keys(), ["Normals"])
        reader = read(RESULTS / "transient.hdf5")
        sums, means = (
            fetch(pv.LRIntegrateVariables(Input=reader, DivideCellDataByVolume=divide))
            for divide in (0, 1)
        )
        volume = cell_array(sums, "Volume")
        self.assertGreater(abs(volume - 1), 0.1)
        np.testing.assert_allclose(
            cell_array(means, "Flow-1/mark") * volume, cell_array(sums, "Flow-1/mark")
        )


class Dragging(PluginTest):
    def propose(self, proxy, name, values):
        """What a widget does while it is dragged."""
        helper = pv.servermanager.vtkSMUncheckedPropertyHelper(proxy.SMProxy, name)
        for index, value in enumerate(values):
            helper.Set(index, float(value))

    def test_a_slice_follows_its_widget_until_that_is_reset(self):
        reader = Case("picture-plain").read()
        reader.UpdatePipeline()
        cut = pv.LRSlice(Input=reader)
        cut.SliceType.Origin = [0.5, 0, 0]
        fetch(cut)
        self.propose(cut.SliceType, "Origin", [1.25, 0, 0])
        np.testing.assert_allclose(points_of(fetch(cut))[:, 0], 1.25)
        cut.SliceType.SMProxy.GetProperty("Origin").ClearUncheckedElements()
        np.testing.assert_allclose(points_of(fetch(cut))[:, 0], 0.5)

    def test_the_plane_of_the_display_starts_at_the_centre_and_follows_too(self):
        case, view = Case("picture-plain"), scenes.new_view()
        display = case.show(view)
        display.LRPlane = "Slice"
        np.testing.assert_allclose(display.LRPlaneOrigin, [0.75, 0.6, 0.5])
        self.assert_matches(picture(view), self.drawn_by_program(case, "--slice=0.75,0,0,1,0,0"))
        display.LRPlane = "Clip"
        self.propose(display, "LRPlaneNormal", [0, 1, 1])
        self.assert_matches(picture(view), self.drawn_by_program(case, "--clip=0.75,0.6,0.5,0,1,1"))
