"""LR Volume: accuracy, and that each property does what the library's option does."""

import json

import numpy as np
from paraview import simple as pv

import scenes
from scenes import RESULTS, SAMPLES, Case, new_view, picture, write_ramp
from support import PluginTest, count, library_log

PLANE = [0.75, 0.6, 0.5, 1, -1, 0.5]
PLANE_TEXT = ",".join(map(str, PLANE))


class Accuracy(PluginTest):
    def test_reference_pictures(self):
        for name in ("plain", "spikes", "far-inside", "curved", "lit", "trim"):
            with self.subTest(name):
                case, view = Case(f"picture-{name}"), new_view()
                case.show(view)
                self.assert_matches(picture(view), case.expected())
                self.clear()

    def test_shared_and_copied_images_give_the_same_picture(self):
        case, view = Case("picture-plain"), new_view()
        display = case.show(view)
        self.assertEqual(display.LRTransportInUse, "")
        picture(view)
        display.LRDevice = "GPU"
        alone, among = {}, {}
        ball = pv.Sphere(Center=[0.75, 0.6, 0.5], Radius=0.4)
        for transport in ("Copy", "Shared"):
            display.LRTransport = transport
            pv.Hide(ball, view)
            alone[transport] = picture(view)
            self.assertEqual(display.LRTransportInUse, transport)
            self.assertNotEqual(display.LRDeviceInUse, "CPU")
            self.assert_matches(alone[transport], case.expected())
            pv.Show(ball, view)
            among[transport] = picture(view, ImageResolution=[100, 70])
        self.assertLessEqual(np.abs(among["Copy"] - among["Shared"]).max(), 1)
        display.LRDevice, display.LRTransport = "CPU", "Automatic"
        picture(view)
        self.assertEqual((display.LRDeviceInUse, display.LRTransportInUse), ("CPU", "Copy"))

    def test_an_adapter_is_chosen_by_name(self):
        case, view = Case("picture-plain"), new_view()
        display = case.show(view)
        display.LRAdapter = "LLVMpipe"
        display.LRTransport = "Shared"
        self.assert_matches(picture(view), case.expected())
        self.assertIn("llvmpipe", display.LRDeviceInUse)
        display.LRAdapter = "Voodoo"
        picture(view)
        self.assertIn('no adapter "Voodoo"', self.messages())


class Colours(PluginTest):
    """An opaque ramp seen along z shows the colour map from left to right."""

    def setUp(self):
        super().setUp()
        self.view = new_view((64, 8))
        self.display = pv.Show(scenes.read(write_ramp(self.scratch / "ramp.g2", 1)), self.view)
        self.display.ScalarOpacityFunction.Points = [0, 1, 0.5, 0, 1, 1, 0.5, 0]
        self.display.ScalarOpacityUnitDistance = 0.01
        self.view.CameraParallelProjection = 1
        self.view.CameraPosition, self.view.CameraFocalPoint = [0.5, 0.5, 3], [0.5, 0.5, 0]
        self.view.CameraParallelScale = 0.5 * 8 / 64
        self.colours = self.display.LookupTable
        self.colours.RGBPoints = [0.1, 0.1, 0.2, 0.9, 0.4, 0.9, 0.1, 0.3, 0.9, 0.8, 0.7, 0.1]
        self.colours.Discretize = 0

    def assert_vtk_colours(self):
        found = picture(self.view)[4]
        function = self.colours.GetClientSideObject()
        expected = np.zeros((64, 3))
        for column in range(64):
            colour = [0.0] * 3
            function.GetColor((column + 0.5) / 64, colour)
            expected[column] = colour
        np.testing.assert_allclose(found, 255 * expected, rtol=0, atol=1.5)

    def test_colour_spaces_agree_with_vtk(self):
        for space in self.colours.GetProperty("ColorSpace").Available:
            for wrap in (0, 1) if space == "HSV" else (0,):
                with self.subTest(space=space, wrap=wrap):
                    self.colours.ColorSpace, self.colours.HSVWrap = space, wrap
                    self.assert_vtk_colours()

    def test_logarithmic_scale(self):
        self.colours.UseLogScale = 1
        self.assert_vtk_colours()

    def test_colours_beyond_the_range(self):
        self.colours.UseBelowRangeColor, self.colours.BelowRangeColor = 1, [0, 1, 0]
        self.colours.UseAboveRangeColor, self.colours.AboveRangeColor = 1, [1, 1, 1]
        self.assert_vtk_colours()

    def test_opaque_geometry_ends_the_rays(self):
        self.colours.RGBPoints = [0, 1, 0, 0, 1, 1, 0, 0]
        self.display.ScalarOpacityFunction.Points = [0, 0.5, 0.5, 0, 1, 0.5, 0.5, 0]
        self.display.ScalarOpacityUnitDistance = 0.25
        wall = pv.Plane(Origin=[-1, -1, 0.5], Point1=[0.5, -1, 0.5], Point2=[-1, 2, 0.5])
        pv.Show(wall, self.view, AmbientColor=[0, 0, 1], Ambient=1, Diffuse=0)
        self.view.CameraViewAngle = 1
        for self.view.CameraParallelProjection in (0, 1):
            row = picture(self.view)[4]
            np.testing.assert_allclose(row[20], [255 * 0.75, 0, 255 * 0.25], atol=1)
            np.testing.assert_allclose(row[44], [255 * (1 - 0.5**4), 0, 0], atol=1)


class Options(PluginTest):
    def assert_as_program(self, case, words, **properties):
        view = new_view()
        display = case.show(view)
        plain = picture(view)
        scenes.assign(display, **properties)
        found = picture(view)
        self.assert_matches(found, self.drawn_by_program(case, *words.split()))
        self.clear()
        return found, plain

    def test_options_that_change_the_picture(self):
        options = {
            "--iso 0.3:0.5,0.6:1": dict(
                LRIsosurfaceValues=[0.3, 0.6], LRIsosurfaceOpacities=[0.5, 1]
            ),
            "--iso 0.6 --volume": dict(LRIsosurfaceValues=[0.6], LRInterior="Shown"),
            f"--slice {PLANE_TEXT} --edges": dict(LRSlices=PLANE + [0] * 6, LREdgeWidth=1),
            f"--clip {PLANE_TEXT} --boundary --edges --edge-colour 1,0,0": dict(
                LRClipPlanes=PLANE, LRBoundary=1, LREdgeWidth=1, LREdgeColor=[1, 0, 0]
            ),
            "--trim-outside ../picture-trim/torus.stl": dict(
                LRTrimFile=str(scenes.CASES / "picture-trim/torus.stl"), LRTrimKeeps="Outside"
            ),
            "--sampling uniform --step-length 0.5 --supersampling 1": dict(
                LRSampling="Uniform", LRStep=0.5, LRSupersampling=1
            ),
            "--sampling element-size --quality 0.05 --supersampling 1 --no-skipping": dict(
                LRSampling="Element Size", LRQuality=0.05, LRSupersampling=1, LRSkipping=0
            ),
        }
        for words, properties in options.items():
            with self.subTest(words):
                found, plain = self.assert_as_program(Case("picture-plain"), words, **properties)
                self.assertGreater(np.abs(found - plain).max(), 4)

    def test_all_lookups_give_the_same_picture(self):
        case, view = Case("picture-plain"), new_view()
        display = case.show(view)
        for lookup, blocks in (("Tree", 0), ("Forest", 3)):
            display.LRLookup, display.LRBlocks = lookup, blocks
            with library_log() as log:
                self.assert_matches(picture(view), case.expected())
            self.assertEqual(count(log, "building the look-up"), 1)
        display.LRLookup = "Texture"
        picture(view)
        self.assertIn("a texture does not apply", self.messages())

    def test_a_closed_surface_of_the_pipeline_trims(self):
        case, view = Case("picture-trim"), new_view()
        display = case.show(view)
        display.LRTrimFile = ""
        torus = pv.Transform(pv.OpenDataFile(str(case.folder / "torus.stl")))
        display.LRTrimSurface = torus
        self.assert_matches(picture(view), case.expected())
        torus.Transform.Translate = [0.2, 0, 0]
        self.assert_differs(picture(view), case.expected())
        display.LRTrimSurface = pv.Plane()
        self.assertEqual(picture(view).max(), 0)
        self.assertEqual(self.messages().count("is open"), 1)
        display.LRTrimSurface = None
        self.assertGreater(picture(view).max(), 0)

    def assert_like_program_with(self, display, view, *words):
        """Compares with the command line, given the display's own colours and camera."""
        preset = {
            "ColorSpace": display.LookupTable.ColorSpace.GetData(),
            "RGBPoints": list(display.LookupTable.RGBPoints),
            "Points": list(display.ScalarOpacityFunction.Points),
        }
        (self.scratch / "map.json").write_text(json.dumps([preset]))
        view.CameraPosition, view.CameraViewUp = [4, -5, 4], [0, 0, 1]
        view.CameraFocalPoint = [1, 0.5, 0.5]
        self.lrvis(
            "render", *words, "--size=64x48", "--eye=4,-5,4", "--target=1,0.5,0.5",
            "--background=0,0,0", "--transfer=map.json", "-o", "program.png",
            f"--unit-distance={display.ScalarOpacityUnitDistance}", folder=self.scratch,
        )  # fmt: skip
        self.assert_matches(picture(view), scenes.read_png(self.scratch / "program.png"))

    def test_components_fields_per_element_and_deformation(self):
        path, view = RESULTS / "transient.hdf5", new_view()
        display = pv.Show(scenes.read(path), view)
        view.ViewTime = 1
        pv.Render(view)
        choices = {
            "--field Flow-1/u": ("POINTS", "Flow-1/u", "Magnitude"),
            "--field Flow-1/u --component 2": ("POINTS", "Flow-1/u", "Z"),
            "--field Flow-1/mark": ("CELLS", "Flow-1/mark"),
            "--field Flow-2/T --displacement Flow-1/u --displacement-factor 0.3": (
                "POINTS",
                "Flow-2/T",
            ),
        }
        for words, colouring in choices.items():
            with self.subTest(words):
                pv.ColorBy(display, colouring)
                display.RescaleTransferFunctionToDataRange(False, True)
                if "--displacement" in words:
                    display.LRDisplacement, display.LRDisplacementFactor = "Flow-1/u", 0.3
                self.assert_like_program_with(display, view, path, "--time-step=4", *words.split())

    def test_a_tensor_is_shown_by_its_invariants_over_their_range(self):
        path, view = self.scratch / "stress.g2", new_view()
        corners = [(x, y, z) for z in (0, 1) for y in (0, 1) for x in (0, 1)]
        rows = [f"{2 * x} {y} {-z} {x - y} 0 {z}" for x, y, z in corners]
        path.write_text("700 1 0 0\n6 0\n" + "2 2\n0 0 1 1\n" * 3 + "\n".join(rows))
        display = pv.Show(scenes.read(path), view)
        pv.ColorBy(display, ("POINTS", "stress", "Magnitude"))
        display.SetScalarBarVisibility(view, True)
        display.SetScalarBarVisibility(view, False)
        choices = {"Von Mises": "von-mises", "Least Principal": "principal-3", "Trace": "trace"}
        for choice, word in choices.items():
            with self.subTest(choice):
                display.LRTensor = choice
                self.assert_like_program_with(display, view, path, "--tensor", word)
        self.assertEqual(scenes.colour_range(display), [-1, 3])
        self.assertEqual(pv.GetScalarBar(display.LookupTable, view).ComponentTitle, "Trace")

    def test_more_rays_per_pixel_smooth_the_picture(self):
        case, view = Case("picture-plain"), new_view()
        display = case.show(view)
        display.LRBoundary, display.LREdgeWidth = 1, 1
        jagged = picture(view)
        display.LRAntialias = 8
        smooth = self.drawn_by_program(case, "--boundary", "--edges", "--antialias")
        self.assert_differs(smooth, jagged)
        for display.LRDevice in ("CPU", "GPU"):
            self.assert_matches(picture(view), smooth)

    def test_colouring_by_element_size(self):
        path, view = Case("picture-spikes").folder / "field.lr", new_view()
        display = pv.Show(scenes.read(path), view)
        pv.ColorBy(display, ("CELLS", "ElementSize"))
        display.RescaleTransferFunctionToDataRange(False, True)
        self.assert_like_program_with(display, view, path, "--element-size")

    def test_a_geometry_without_a_field_is_a_solid_of_the_chosen_colour(self):
        view = new_view()
        display = pv.Show(scenes.read(SAMPLES / "pipe.g2"), view, DiffuseColor=[1, 0, 0])
        pv.ResetCamera(view)
        solid = picture(view)
        self.assertEqual(solid[:, :, 1:].max(), 0)
        display.Representation, display.NonlinearSubdivisionLevel = "Surface", 4
        self.assertLess(np.mean((solid[:, :, 0] > 0) != (picture(view)[:, :, 0] > 0)), 0.01)
        self.assertGreater(np.mean(solid[:, :, 0] > 0), 0.1)

    def test_a_wrong_value_is_one_message_and_can_be_put_right(self):
        case, view = Case("picture-plain"), new_view()
        display = case.show(view)
        display.LRQuality = 1000
        picture(view)
        picture(view)
        self.assertEqual(self.messages().count("quality"), 1)
        display.LRQuality = 1
        self.assert_matches(picture(view), case.expected())
