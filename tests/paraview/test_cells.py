"""LR Volume and the LR filters on the cells of grids that carry no spline."""

import json

import numpy as np
from paraview import simple as pv
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkBitArray, vtkStringArray
from vtkmodules.vtkCommonDataModel import VTK_LINE

import meshes
import scenes
from meshes import SHAPES, bent_block, producer, scattered_points, temperature
from scenes import Case, fetch, new_view, picture, point_array
from support import PluginTest, count, library_log

CELLS = scenes.ROOT / "tests/data/cells"


def probe_of(source, points, **properties):
    points = scenes.point_source(points)
    return pv.LRProbe(Input=source, DestinationMesh=points, **properties)


def halves(source, last_of_first):
    """Two filters that divide the cells by their numbers."""
    return [
        pv.Threshold(
            Input=source, Scalars=["CELLS", "number"], LowerThreshold=low, UpperThreshold=high
        )
        for low, high in ((0, last_of_first), (last_of_first + 1, 999))
    ]


class Probes(PluginTest):
    def assert_temperature(self, source, name="T"):
        points = scattered_points()
        found = point_array(fetch(probe_of(source, points)), name)
        np.testing.assert_allclose(found, temperature(points), atol=1e-11)

    def test_reference_values_in_files_that_paraview_reads(self):
        cases = json.loads((CELLS / "index.json").read_text())
        cases = [case for case in cases if "ref" in case]
        self.assertGreater(len(cases), 20)
        for case in cases:
            with self.subTest(case["ref"]):
                table = np.loadtxt(CELLS / case["ref"], delimiter=",", skiprows=1)
                probe = probe_of(pv.OpenDataFile(str(CELLS / case["file"])), table[:, :3])
                found = fetch(probe, case.get("time", 0))
                inside, expected = table[:, 3] == 1, table[:, 4:]
                np.testing.assert_array_equal(point_array(found, "vtkValidPointMask"), inside)
                values = point_array(found, case["field"]).reshape(expected.shape)
                limit = case["tolerance"] * np.ptp(expected[inside], axis=0).max()
                self.assertLess(np.abs(values - expected)[inside].max(), limit)
                self.assertEqual("Gauss-Lobatto" in self.messages(), "gll" in case["file"])

    def test_values_gradients_and_images_in_each_shape(self):
        points = scattered_points()
        inside = ~np.isnan(temperature(points))
        for shape in SHAPES:
            with self.subTest(shape):
                source = producer(bent_block(shape))
                self.assert_temperature(source)
                gradients = point_array(fetch(probe_of(source, points)), "TGradient")
                np.testing.assert_allclose(gradients[inside] - [1, 2, 0], 0, atol=1e-9)
                resample = pv.LRResampleToImage(Input=source, SamplingDimensions=[9, 7, 4])
                np.testing.assert_allclose(fetch(resample).GetBounds(), [0, 2, 0, 2, 0, 1], 0, 0.02)
                resample.UseInputBounds, resample.SamplingBounds = 0, [0.1, 2.2] * 3
                image = fetch(resample)
                expected = temperature(scenes.points_of(image))
                np.testing.assert_allclose(point_array(image, "T"), expected, atol=1e-11)

    def test_arrays_of_any_type_and_name(self):
        grid = bent_block()
        x = vtk_to_numpy(grid.GetPoints().GetData())[:, 0]
        types = ["int8", "uint8", "uint16", "int32", "int64", "uint64", "float32"]
        for name in types:
            meshes.add(grid.GetPointData(), name, (4 * x).astype(name))
        meshes.add(grid.GetPointData(), "geometry", np.column_stack([x, x, x]))
        meshes.add(grid.GetPointData(), "unknown", x * np.nan)
        meshes.add(grid.GetCellData(), "T", np.full(16, 7.0))
        bits, words = vtkBitArray(), vtkStringArray()
        for array, name, value in ((bits, "bits", 1), (words, "words", "a")):
            array.SetName(name)
            for _ in range(16):
                array.InsertNextValue(value)
            grid.GetCellData().AddArray(array)
        found = fetch(probe_of(producer(grid), [[0.3, 0.2, 0.2]], ComputeGradients=0))
        expected = {name: 1.2 for name in types} | {"geometry": 0.3, "T": 0.7, "TOnCells": 7}
        for name, value in (expected | {"bits": 1}).items():
            np.testing.assert_allclose(point_array(found, name), value, atol=1e-11, err_msg=name)
        self.assertIsNone(found.GetPointData().GetAbstractArray("unknown"))

    def test_blocks_and_partitions_of_which_one_lacks_an_array(self):
        first, second = halves(producer(bent_block()), 7)
        second = pv.Calculator(Input=second, Function="2*T", ResultArrayName="twice")
        points = scattered_points()
        for kind in ("vtkMultiBlockDataSet", "vtkPartitionedDataSetCollection"):
            with self.subTest(kind):
                group = pv.GroupDatasets(Input=[first, second], OutputType=kind)
                self.assert_temperature(group)
                found = fetch(probe_of(group, points))
                expected = np.where(point_array(found, "number") > 7, temperature(points), np.nan)
                self.assertGreater(np.isfinite(expected).sum(), 20)
                np.testing.assert_allclose(point_array(found, "twice"), 2 * expected, atol=1e-11)

    def test_ghosts_are_left_out(self):
        points = scattered_points()
        parts = pv.OpenDataFile(meshes.write_scattered("HEXAHEDRON", self.scratch))
        found, whole = (fetch(probe_of(each, points)) for each in (parts, producer(bent_block())))
        np.testing.assert_array_equal(point_array(found, "number"), point_array(whole, "number"))
        self.assertIsNone(found.GetPointData().GetArray("vtkGhostType"))

    def test_other_cells_are_counted_and_other_volume_blocks_are_used(self):
        grid = bent_block()
        grid.GetCellData().Initialize()
        grid.InsertNextCell(VTK_LINE, 2, [0, 1])
        image = pv.Wavelet(WholeExtent=[5, 6, 5, 6, 5, 6])
        image = pv.Calculator(Input=image, Function="coordsZ", ResultArrayName="T")
        group = pv.GroupDatasets(Input=[producer(grid), pv.Plane(), image])
        found = fetch(probe_of(group, [[0.3, 0.2, 0.2], [5.5, 5.5, 5.25]]))
        np.testing.assert_allclose(point_array(found, "T"), [0.7, 5.25], atol=1e-11)
        self.assertEqual(self.messages().count("2 of 19 cells are not supported"), 1)

    def test_the_menu_offers_the_filters_wherever_there_are_unstructured_grids(self):
        grid, sphere = producer(bent_block()), pv.Sphere()
        groups = [pv.GroupDatasets(Input=blocks) for blocks in ([grid, grid], [grid, sphere])]
        for name in ("LRProbe", "LRStreamTracer", "LRResampleToImage"):
            prototype = pv.servermanager.ProxyManager().GetPrototypeProxy("filters", name)
            domain = prototype.GetProperty("Input").FindDomain("vtkSMDataTypeDomain")
            for source in (grid, *groups, sphere):
                source.UpdatePipeline()
                self.assertEqual(domain.IsInDomain(source.SMProxy, 0), source is not sphere)

    def test_inputs_with_nothing_to_evaluate_get_a_message(self):
        bare, line = bent_block(), pv.AppendDatasets(Input=pv.Line())
        bare.GetPointData().Initialize()
        bare.GetCellData().Initialize()
        empty = halves(producer(bent_block()), 99)[1]
        causes = [(producer(bare), "no point or cell"), (line, "lrvis reads"), (empty, "no cells")]
        for source, cause in causes:
            self.assertEqual(fetch(probe_of(source, [[0, 0, 0]])).GetNumberOfPoints(), 0)
            self.assertIn(cause, self.messages())

    def test_gauss_lobatto_nodes(self):
        grid, points = meshes.cube("HEXAHEDRON", 3, (1, 1, 1))
        inner = 0.5 - np.sqrt(0.05)
        points[:] = np.interp(points, [0, 1 / 3, 2 / 3, 1], [0, inner, 1 - inner, 1])
        meshes.add(grid.GetPointData(), "T", 6 * points[:, 0] ** 3)
        source = producer(grid)
        probe = probe_of(source, [[0.1, 0.5, 0.5]])
        self.assertGreater(abs(point_array(fetch(probe), "T")[0] - 0.006), 0.01)
        self.assertIn("Gauss-Lobatto", self.messages())
        probe.Nodes = "Gauss-Lobatto"
        self.assertAlmostEqual(point_array(fetch(probe), "T")[0], 0.006, 11)

        even, points = meshes.cube("HEXAHEDRON", 3, (1, 1, 1))
        meshes.add(even.GetPointData(), "T", 6 * points[:, 0] ** 3)
        views = [new_view(), new_view()]
        meshes.show(producer(even), views[0])
        meshes.show(source, views[1]).LRNodes = "Gauss-Lobatto"
        self.assert_matches(picture(views[1]), picture(views[0]))
        self.messages()

    def test_streamlines_cross_blocks_and_new_seeds_convert_nothing(self):
        for shape in SHAPES:
            with self.subTest(shape):
                parts = pv.OpenDataFile(meshes.write_scattered(shape, self.scratch))
                tracer = pv.LRStreamTracer(Input=parts, IntegrationDirection="FORWARD")
                fetch(tracer)
                with library_log() as log:
                    seeds = {"Point1": [0.2, 0.11, 0.3], "Point2": [0.2, 0.91, 0.6]}
                    scenes.assign(tracer.SeedType, Resolution=1, **seeds)
                    lines = fetch(tracer)
                self.assertEqual(log, [])
                ends = [line[-1] for line in scenes.polylines(lines)]
                np.testing.assert_allclose(ends, [[2, 1.1, 0.3], [2, 1.9, 0.6]], atol=1e-5)
                expected = scenes.points_of(lines) @ [1, 2, 0]
                np.testing.assert_allclose(point_array(lines, "T"), expected, atol=1e-5)


class Pictures(PluginTest):
    def setUp(self):
        super().setUp()
        self.view = new_view()

    def picture_of(self, source, *arguments, **properties):
        scenes.assign(meshes.show(source, self.view, *arguments), **properties)
        pixels = picture(self.view)
        pv.Hide(source, self.view)
        return pixels

    def test_each_shape_looks_like_the_spline(self):
        surfaces = {"LRIsosurfaceValues": [2.5], "LRSlices": [1, 1, 0.3, 0, 0, 1]}
        for properties in ({}, {"LRBoundary": 1}, surfaces, {"LRDevice": "GPU"}):
            expected = meshes.picture_of_the_spline(self.view, **properties)
            for shape in SHAPES:
                with self.subTest(shape, **properties):
                    found = self.picture_of(producer(bent_block(shape)), **properties)
                    self.assert_matches(found, expected)

    def test_bezier_cells_alone_give_the_reference_pictures(self):
        for name in ("picture-plain", "picture-curved"):
            with self.subTest(name):
                case = Case(name)
                reader = case.read()
                reader.CellType = "Bezier"
                grid = fetch(reader, 0)
                bare = grid.NewInstance()
                bare.DeepCopy(grid)
                bare.GetFieldData().Initialize()
                source = pv.OpenDataFile(meshes.write(bare, self.scratch / f"{name}.vtu"))
                case.show(self.view, source)
                self.assert_matches(picture(self.view), case.expected())
                pv.Hide(source, self.view)

    def test_after_filters(self):
        expected = meshes.picture_of_the_spline(self.view)
        source = producer(bent_block())
        first, second = halves(source, 6)
        self.assert_differs(self.picture_of(first), expected)
        self.assert_matches(self.picture_of(pv.GroupDatasets(Input=[first, second])), expected)
        twice = pv.Calculator(Input=source, Function="2*coordsX + 4*coordsY")
        self.assert_matches(self.picture_of(twice, ("POINTS", "Result"), 2), expected)
        moved = pv.Transform(Input=source)
        moved.Transform.Translate = [0.5, 0, 0]
        self.assert_differs(self.picture_of(moved), expected)
        self.assert_matches(self.picture_of(moved, Position=[-0.5, 0, 0]), expected)
        meshes.show(first, self.view)
        first.LowerThreshold = first.UpperThreshold = 99
        self.assertEqual(picture(self.view).max(), 0)

    def test_a_cell_array_is_told_from_the_point_array_of_its_name(self):
        grid = bent_block()
        meshes.add(grid.GetCellData(), "T", np.full(16, 5.0))
        meshes.add(grid.GetPointData(), "five", np.full(grid.GetNumberOfPoints(), 5.0))
        source = producer(grid)
        expected = self.picture_of(source, ("POINTS", "five"))
        self.assert_differs(self.picture_of(source, ("POINTS", "T")), expected)
        self.assert_matches(self.picture_of(source, ("CELLS", "T")), expected)

    def test_deformation(self):
        source = producer(bent_block("TETRAHEDRON"))
        warped = pv.WarpByVector(Input=source, Vectors=["POINTS", "flow"], ScaleFactor=0.3)
        found = self.picture_of(source, LRDisplacement="flow", LRDisplacementFactor=0.3)
        self.assert_matches(found, self.picture_of(warped))

    def test_a_tensor_rescales_the_colours_before_any_frame(self):
        grid = bent_block()
        x = vtk_to_numpy(grid.GetPoints().GetData())[:, 0]
        meshes.add(grid.GetPointData(), "stress", np.outer(x, [1, 2, 3, 0, 0, 0]))
        display = meshes.show(producer(grid), self.view)
        picture(self.view)
        display.ColorArrayName = ["POINTS", "stress"]
        display.LRTensor = "Trace"
        np.testing.assert_allclose(scenes.colour_range(display), [0, 12], atol=1e-9)

    def test_only_what_is_new_is_converted(self):
        source = producer(bent_block())

        def conversions(edit):
            with library_log() as log:
                edit()
                picture(self.view)
            return [line for line in log if line.startswith("converting")]

        found = conversions(lambda: meshes.show(source, self.view))
        self.assertEqual(found, ["converting the cells", "converting the array T"])
        display = pv.GetRepresentation(source, self.view)
        for edit in (
            lambda: self.view.GetActiveCamera().Azimuth(40),
            lambda: display.LookupTable.InvertTransferFunction(),
            lambda: scenes.assign(display, Position=[0.2, 0, 0]),
        ):
            self.assertEqual(conversions(edit), [])
        found = conversions(lambda: pv.ColorBy(display, ("CELLS", "number")))
        self.assertEqual(found, ["converting the array number"])
        found = conversions(lambda: fetch(probe_of(source, [[0, 0, 0]])))
        self.assertNotIn("converting the cells", found)

    def test_time_steps_with_one_mesh_and_with_another(self):
        grids = [bent_block(), bent_block(time=1), bent_block("WEDGE", time=2)]
        paths = [meshes.write(grid, self.scratch / f"step{k}.vtu") for k, grid in enumerate(grids)]
        stills = [self.picture_of(pv.OpenDataFile(path)) for path in paths]
        self.assert_differs(*stills[:2])
        self.clear()
        self.view, series = new_view(), pv.OpenDataFile(paths)
        meshes.show(series, self.view)
        picture(self.view)
        points = scattered_points()
        probe = probe_of(series, points)
        for time, still in enumerate(stills):
            with library_log() as log:
                self.view.ViewTime = time
                self.assert_matches(picture(self.view), still)
                found = point_array(fetch(probe, time), "T")
            np.testing.assert_allclose(found, temperature(points, time), atol=1e-11)
            self.assertEqual(count(log, "converting the cells"), time == 2)

    def test_vtk_files_keep_their_readers_and_their_representation(self):
        path = meshes.write(bent_block(), self.scratch / "block.vtu")
        reader = pv.OpenDataFile(path)
        self.assertEqual(reader.GetXMLName(), "XMLUnstructuredGridReader")
        with library_log() as log:
            self.assertEqual(pv.Show(reader, self.view).Representation, "Surface")
            picture(self.view)
        self.assertEqual(log, [])
        factory = pv.servermanager.vtkSMReaderFactory
        session = pv.servermanager.ActiveConnection.Session
        for file in (path, *map(str, CELLS.rglob("*vt[uk]")), *map(str, CELLS.glob("*.pvd"))):
            self.assertFalse(factory.CanReadFile(file, "sources", "LRSplineReader", session))
        self.assertEqual(fetch(scenes.read(path)).GetNumberOfCells(), 0)
        self.assertIn("ParaView's own reader", self.messages())
