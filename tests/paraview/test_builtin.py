"""LR Volume among the other things that ParaView does."""

import gzip

import numpy as np
from paraview import simple as pv
from paraview import smstate
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkWindowToImageFilter

import scenes
from scenes import RESULTS, SAMPLES, Case, fetch, new_view, picture, write_ramp
from support import PluginTest, count, library_log

FIXTURES = scenes.ROOT / "tests/paraview/fixtures"


class PlainCase(PluginTest):
    def setUp(self):
        super().setUp()
        self.case, self.view = Case("picture-plain"), new_view()
        self.reader = self.case.read()
        self.display = self.case.show(self.view, self.reader)

    def assert_plain(self, view=None):
        self.assert_matches(picture(view or self.view), self.case.expected())


class Interaction(PlainCase):
    def test_camera_and_colour_edits_load_nothing(self):
        self.display.LRDevice = "GPU"
        with library_log() as log:
            pictures = [picture(self.view)]
        self.assertGreater(count(log, "uploading"), 0)
        edits = [
            lambda: self.view.GetActiveCamera().Azimuth(40),
            lambda: self.display.LookupTable.InvertTransferFunction(),
            lambda: scenes.assign(self.display.ScalarOpacityFunction, Points=[0, 0.1, 0.5, 0]),
            lambda: scenes.assign(self.display, ScalarOpacityUnitDistance=0.05),
            lambda: scenes.assign(self.display, Position=[0.2, 0, 0]),
        ]
        with library_log() as log:
            for edit in edits:
                edit()
                pictures.append(picture(self.view))
                self.assert_differs(*pictures[-2:])
        self.assertEqual(log, [])

    def dragged_picture(self):
        self.view.SMProxy.InteractiveRender()
        pixels = vtkUnsignedCharArray()
        self.view.GetRenderWindow().GetPixelData(0, 0, 63, 47, 1, pixels, 0)
        return vtk_to_numpy(pixels).reshape(48, 64, 3)[::-1].astype(float)

    def test_resolution_drops_while_dragging_and_returns(self):
        self.assert_plain()
        self.display.LRFrameRate = 0
        self.assert_matches(self.dragged_picture(), self.case.expected())
        self.display.LRFrameRate = 1e9
        for self.view.LODThreshold in (1e6, 0):
            coarse = self.dragged_picture()
            self.assert_differs(coarse, self.case.expected())
            self.assertAlmostEqual(coarse.mean() / self.case.expected().mean(), 1, delta=0.2)
            self.assert_plain()

    def test_work_shows_progress_and_can_be_aborted(self):
        tracer = pv.LRStreamTracer(Input=scenes.read(RESULTS / "transient.hdf5"))
        resample = pv.LRResampleToImage(Input=self.reader, SamplingDimensions=[50, 50, 50])
        for source in (scenes.read(SAMPLES / "pipe_heat.lr.gz"), tracer, resample):
            with self.subTest(source.GetXMLName()):
                algorithm = source.GetClientSideObject()
                calls = []

                def abort(caller, event, calls=calls):
                    # The pipeline itself reports the start.
                    calls.append(caller.GetProgress())
                    if len(calls) == 2:
                        caller.SetAbortExecute(1)

                observer = algorithm.AddObserver("ProgressEvent", abort)
                source.UpdatePipeline()
                self.assertEqual(source.GetDataInformation().GetNumberOfPoints(), 0)
                algorithm.RemoveObserver(observer)
                algorithm.Modified()
                algorithm.Update()
                self.assertGreater(algorithm.GetOutputDataObject(0).GetNumberOfPoints(), 0)


class Views(PlainCase):
    def test_two_views_and_closing_one(self):
        other = new_view()
        with library_log() as log:
            self.case.show(other, self.reader)
            self.assert_plain(other)
        self.assertEqual(count(log, "reading") + count(log, "extracting"), 0)
        self.assert_plain()
        pv.Delete(other)
        self.assert_plain()

    def test_hide_show_and_delete(self):
        pv.Hide(self.reader, self.view)
        self.assertEqual(picture(self.view).max(), 0)
        pv.Show(self.reader, self.view)
        self.assert_plain()
        self.display.Representation = "Outline"
        self.assert_differs(picture(self.view), self.case.expected())
        self.display.Representation = "LR Volume"
        self.assert_plain()
        pv.Delete(self.reader)
        self.assertEqual(picture(self.view).max(), 0)
        self.case.show(self.view)
        self.assert_plain()

    def test_parallel_projection(self):
        self.view.CameraParallelProjection, self.view.CameraParallelScale = 1, 0.9
        self.assert_matches(
            picture(self.view), self.drawn_by_program(self.case, "--parallel-scale=0.9")
        )

    def test_the_transform_of_the_display(self):
        # A quarter turn about z and twice the size, with the camera moved likewise.
        scenes.assign(self.display, Orientation=[0, 0, 90], Scale=[2, 2, 2], Position=[5, 0, 1])
        for name in ("CameraPosition", "CameraFocalPoint"):
            x, y, z = getattr(self.view, name)
            setattr(self.view, name, [5 - 2 * y, 2 * x, 1 + 2 * z])
        self.assert_plain()

    def test_tiled_screenshots(self):
        self.view.ViewSize = [32, 24]
        for parallel in (0, 1):
            self.view.CameraParallelProjection, self.view.CameraParallelScale = parallel, 0.9
            expected = self.drawn_by_program(self.case, *["--parallel-scale=0.9"][:parallel])
            tiles = vtkWindowToImageFilter()
            tiles.SetInput(self.view.GetRenderWindow())
            tiles.SetScale(2)
            tiles.ReadFrontBufferOff()
            pv.Render(self.view)
            tiles.Update()
            pixels = vtk_to_numpy(tiles.GetOutput().GetPointData().GetScalars())
            self.assert_matches(pixels.reshape(48, 64, 3)[::-1].astype(float), expected)
            self.assert_matches(picture(self.view, ImageResolution=[64, 48]), expected)

    def test_stereo_sees_what_a_surface_shows(self):
        self.display.LRBoundary = 1
        self.view.EyeAngle = 30
        # Red is what the left eye sees, and blue the right; but not in ParaView's first such frame.
        picture(self.view, StereoMode="Red-Blue")
        ours = picture(self.view, StereoMode="Red-Blue") > 0
        self.display.Representation = "Surface"
        stock = picture(self.view, StereoMode="Red-Blue") > 0
        self.assertGreater(np.mean(ours[:, :, 0] != ours[:, :, 2]), 0.03)
        self.assertLess(np.mean(ours != stock), 0.003)

    def test_a_translucent_neighbour_shows_through(self):
        wall = pv.Plane(Origin=[-30, -30, -1], Point1=[30, -30, -1], Point2=[-30, 30, -1])
        pv.Show(wall, self.view, AmbientColor=[0, 0.8, 0], Ambient=1, Diffuse=0, Opacity=0.5)
        self.case.words = [word for word in self.case.words if "--background" not in word]
        expected = self.drawn_by_program(self.case, "--background=0,0.4,0")
        self.assertLessEqual(np.abs(picture(self.view) - expected).max(), 2)


class Neighbours(PluginTest):
    def test_two_sources_blend_in_their_order_of_depth(self):
        view = new_view((8, 8))
        for name, colour, z in (("red", [1, 0, 0], 0), ("blue", [0, 0, 1], 2)):
            display = pv.Show(scenes.read(write_ramp(self.scratch / f"{name}.g2", 1)), view)
            scenes.assign(display, Position=[0, 0, z], ScalarOpacityUnitDistance=1)
            display.LookupTable.RGBPoints = [0, *colour, 1, *colour]
            display.ScalarOpacityFunction.Points = [0, 0.6, 0.5, 0, 1, 0.6, 0.5, 0]
        view.CameraParallelProjection, view.CameraParallelScale = 1, 0.4
        view.CameraFocalPoint = [0.5, 0.5, 1.5]
        for z, expected in ((9, [0.24, 0, 0.6]), (-9, [0.6, 0, 0.24])):
            view.CameraPosition = [0.5, 0.5, z]
            np.testing.assert_allclose(picture(view)[4, 4], 255 * np.array(expected), atol=1)

    def test_a_translucent_surface_covers_a_solid(self):
        view = new_view((8, 8))
        display = pv.Show(scenes.read(write_ramp(self.scratch / "ramp.g2", 1)), view, LRBoundary=1)
        display.LookupTable.RGBPoints = [0, 1, 0, 0, 1, 1, 0, 0]
        for z in (-1, 2):
            pane = pv.Plane(Origin=[-9, -9, z], Point1=[9, -9, z], Point2=[-9, 9, z])
            pv.Show(pane, view, AmbientColor=[0, 0, 1], Ambient=1, Diffuse=0, Opacity=0.5)
        view.CameraParallelProjection, view.CameraParallelScale = 1, 0.4
        view.CameraPosition, view.CameraFocalPoint = [0.5, 0.5, 9], [0.5, 0.5, 0]
        np.testing.assert_allclose(picture(view)[4, 4], [127.5, 0, 127.5], atol=1)


class Animation(PluginTest):
    def test_frames_of_an_animation_are_the_time_steps(self):
        view = new_view()
        display = pv.Show(scenes.read(RESULTS / "transient.hdf5"), view)
        pv.ColorBy(display, ("POINTS", "Flow-2/T"))
        display.LookupTable.AutomaticRescaleRangeMode = "Never"
        pv.ResetCamera(view)
        scene = pv.GetAnimationScene()
        scene.UpdateAnimationUsingDataTimeSteps()
        stills = []
        for scene.AnimationTime in (0, 0.25, 0.5):
            stills.append(picture(view))
        self.assertGreater(np.abs(stills[0] - stills[1]).mean(), 0.1)
        settings = pv.GetSettingsProxy("GeneralSettings")
        self.addCleanup(setattr, settings, "CacheGeometryForAnimation", 0)
        for cache in (0, 1, 1):
            # ParaView files what it shows when the cache is switched on under time 0.
            scene.GoToFirst()
            pv.Render(view)
            settings.CacheGeometryForAnimation = cache
            pv.SaveAnimation(str(self.scratch / "frame.png"), view, FrameWindow=[0, 2])
            for step, still in enumerate(stills):
                frame = scenes.read_png(self.scratch / f"frame.{step:04}.png")
                np.testing.assert_array_equal(frame, still)


class Downstream(PlainCase):
    def sampled(self, source, name="field"):
        image = fetch(pv.LRResampleToImage(Input=source, SamplingDimensions=[4, 4, 4]))
        return scenes.point_array(image, name)

    def test_a_changed_field_is_taken_by_its_cells_with_a_warning(self):
        self.reader.CellType = "Bezier"
        doubled = pv.Calculator(Input=self.reader, Function="2*field", ResultArrayName="field")
        np.testing.assert_allclose(self.sampled(doubled), 2 * self.sampled(self.reader), atol=1e-11)
        self.assertEqual(self.messages().count("cells are used instead"), 1)

    def test_added_arrays_come_from_the_cells_and_the_others_from_the_spline(self):
        pv.Hide(self.reader, self.view)
        self.reader.CellType = "Linear"
        calculator = pv.Calculator(Input=self.reader, Function="field")
        display = self.case.show(self.view, calculator)
        self.assert_differs(picture(self.view), self.case.expected())
        self.assertEqual(self.messages().count("'Result' is not a field of the spline"), 1)
        pv.ColorBy(display, ("POINTS", "field"))
        self.case.show(self.view, calculator)
        self.assert_plain()
        self.assertEqual(self.messages(), "")

        exact = self.sampled(self.reader)
        np.testing.assert_array_equal(self.sampled(calculator), exact)
        self.assertGreater(np.abs(self.sampled(calculator, "Result") - exact).max(), 1e-3)
        self.assertIn("'Result' is not a field of the spline", self.messages())

    def test_a_group_of_one_grid_keeps_its_spline(self):
        pv.Hide(self.reader, self.view)
        self.reader.CellType = "Linear"
        self.case.show(self.view, pv.GroupDatasets(Input=[self.reader]))
        self.assert_plain()

    def test_new_filters_start_as_surfaces_where_displays_are_inherited(self):
        controller = pv.servermanager.vtkSMParaViewPipelineControllerWithRendering
        controller.SetInheritRepresentationProperties(True)
        self.addCleanup(controller.SetInheritRepresentationProperties, False)
        line = pv.Line()
        pv.Show(line, self.view, Representation="LR Tubes")
        for source in (pv.Clip(Input=self.reader, Crinkleclip=1), pv.Tube(Input=line)):
            self.assertEqual(pv.Show(source, self.view).Representation, "Surface")
        picture(self.view)


class Saving(PlainCase):
    def test_a_saved_grid_keeps_its_spline(self):
        pv.SaveData(str(self.scratch / "grid.vtu"), self.reader)
        self.clear()
        self.view = new_view()
        self.case.show(self.view, pv.OpenDataFile(str(self.scratch / "grid.vtu")))
        self.assert_plain()

    def test_version_1_of_the_spline_is_read_and_later_ones_are_refused(self):
        grid = pv.OpenDataFile(str(FIXTURES / "version1.vtu"))
        image = fetch(pv.LRResampleToImage(Input=grid, SamplingDimensions=[5, 1, 1]))
        np.testing.assert_allclose(scenes.point_array(image, "ramp"), np.linspace(0, 3, 5))
        later = pv.TrivialProducer()
        data = fetch(grid)
        data.GetFieldData().GetArray("LRSpline").SetValue(8, 2)
        later.GetClientSideObject().SetOutput(data)
        fetch(pv.LRResampleToImage(Input=later))
        self.assertIn("format version 2", self.messages())

    def load_state(self, path, **options):
        self.clear()
        pv.LoadState(str(path), **options)
        view = pv.GetViews()[0]
        return picture(view, ImageResolution=[64, 48])

    def test_state_files(self):
        pv.Hide(self.reader, self.view)
        self.display = self.case.show(self.view, pv.CellSize(Input=self.reader))
        self.display.LRTrimSurface = pv.Sphere(Center=[0.75, 0.6, 0.5], Radius=0.6)
        self.display.LRSlices, self.display.LRInterior = [0.75, 0.6, 0.5, 0, 0, 1], "Shown"
        expected = picture(self.view)
        self.assert_differs(expected, self.case.expected())
        pv.SaveState(str(self.scratch / "state.pvsm"))
        self.assert_matches(self.load_state(self.scratch / "state.pvsm"), expected)

    def test_the_state_file_of_the_first_release(self):
        state = self.scratch / "state.pvsm"
        text = gzip.decompress((FIXTURES / "version1.pvsm.gz").read_bytes()).decode()
        state.write_text(text.replace("$ROOT", str(scenes.ROOT)))
        self.assert_matches(self.load_state(state), Case("picture-trim").expected())
        tracer = fetch(pv.FindSource("lines"))
        np.testing.assert_allclose([line[-1, 0] for line in scenes.polylines(tracer)], [0.75] * 3)
        self.assertAlmostEqual(
            scenes.point_array(fetch(pv.FindSource("probe")), "Flow-2/T")[0], 1.5
        )
        self.assertEqual(fetch(pv.FindSource("image")).GetDimensions(), (3, 4, 5))


class Panel(PluginTest):
    def test_a_file_shows_as_a_coloured_volume_at_once(self):
        view = new_view()
        reader = pv.OpenDataFile(str(SAMPLES / "knot.lr.gz"))
        display = pv.Show(reader, view)
        pv.ResetCamera(view)
        self.assertEqual(display.Representation, "LR Volume")
        self.assertEqual(list(display.ColorArrayName), ["POINTS", "knot"])
        np.testing.assert_allclose(scenes.colour_range(display), [0, 1], atol=0.3)
        self.assertGreater(picture(view).max(), 100)

    def test_so_does_a_vector_field(self):
        view = new_view()
        display = pv.Show(scenes.read(SAMPLES / "swirl.lr.gz", ReadAs="Field"), view)
        pv.ResetCamera(view)
        self.assertEqual(list(display.ColorArrayName), ["POINTS", "swirl"])
        self.assertGreater(scenes.colour_range(display)[1], 1.01)
        self.assertGreater(np.ptp(picture(view), axis=2).max(), 30)

    def test_scripts_of_other_data_do_not_come_to_need_the_plugin(self):
        view = new_view()
        sphere = pv.Sphere()
        for source in (sphere, pv.Clip(Input=sphere)):
            pv.Show(source, view)
        pv.Render(view)
        self.assertNotRegex(smstate.get_state(), r"\bLR[A-Z]")

    def test_properties_have_help_and_read_well_in_a_trace(self):
        view = new_view()
        reader = scenes.read(RESULTS / "transient.hdf5")
        display = pv.Show(reader, view, LRSampling="Uniform")
        text = smstate.get_state()
        self.assertIn("LRSplineReader(", text)
        self.assertRegex(text, r"\bLRSampling ?= ?'Uniform'")
        filters = [pv.LRStreamTracer(Input=reader), pv.LRResampleToImage(Input=reader)]
        filters.append(pv.LRProbe(Input=reader, DestinationMesh=reader))
        ours = [item for item in vars(type(display)).items() if item[0].startswith("LR")]
        ours += [item for proxy in [reader, *filters] for item in vars(type(proxy)).items()]
        helps = {name: member.__doc__ for name, member in ours if isinstance(member, property)}
        self.assertGreater(len(helps), 45)
        self.assertEqual([name for name, text in helps.items() if not (text or "").strip()], [])
