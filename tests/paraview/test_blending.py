"""LR Volume among translucent surfaces and other volumes, against closed forms."""

import numpy as np
from paraview import simple as pv

import scenes
from scenes import Case, new_view, picture, write_ramp
from support import PluginTest

RED, GREEN, BLUE = np.eye(3)


def over(*layers):
    """The pixel of layers of a colour and an opacity, from the front on."""
    pixel, light = np.zeros(3), 1.0
    for colour, opacity in layers:
        pixel, light = pixel + light * opacity * np.array(colour), light * (1 - opacity)
    return 255 * pixel


def haze(colour, thickness):
    return colour, 1 - 0.4**thickness


class Blending(PluginTest):
    def setUp(self):
        super().setUp()
        self.view = new_view((16, 12))
        self.view.CameraParallelScale = 0.3
        self.look_from(9)

    def look_from(self, z):
        scenes.assign(self.view, CameraPosition=[0.5, 0.5, z], CameraFocalPoint=[0.5, 0.5, 0.5])
        self.view.CameraViewAngle = 3

    def cube(self, name, colour, z=0):
        """A haze in the unit cube, lifted by `z`, that lets 0.4 of the light through."""
        display = pv.Show(scenes.read(write_ramp(self.scratch / f"{name}.g2", 1)), self.view)
        display.LookupTable.RGBPoints = [0, *colour, 1, *colour]
        display.ScalarOpacityFunction.Points = [0, 0.6, 0.5, 0, 1, 0.6, 0.5, 0]
        return scenes.assign(display, Position=[0, 0, z], ScalarOpacityUnitDistance=1)

    def pane(self, colour, opacity, z):
        """It covers only the upper half of the picture."""
        plane = pv.Plane(Origin=[-2, 0.5, z], Point1=[3, 0.5, z], Point2=[-2, 3, z])
        pv.Show(plane, self.view, AmbientColor=list(colour), Ambient=1, Diffuse=0, Opacity=opacity)
        return colour, opacity

    def assert_halves(self, upper, lower):
        # Depth peeling keeps 8 bits per layer.
        for self.view.CameraParallelProjection in (0, 1):
            found = picture(self.view)
            np.testing.assert_allclose(found[2, 5], over(*upper), atol=2.5)
            np.testing.assert_allclose(found[9, 5], over(*lower), atol=1.5)

    def test_panes_before_within_and_behind_a_volume(self):
        display = self.cube("red", RED)
        before = self.pane(BLUE, 0.5, 2)
        self.assert_halves([before, haze(RED, 1)], [haze(RED, 1)])
        within, behind = self.pane(GREEN, 0.3, 0.7), self.pane(GREEN + BLUE, 0.6, -1)
        layers = [before, haze(RED, 0.3), within, haze(RED, 0.7), behind]
        for display.LRDevice in ("CPU", "GPU"):
            self.assert_halves(layers, [haze(RED, 1)])
        self.look_from(-9)
        self.assert_halves(layers[::-1], [haze(RED, 1)])

    def test_an_opaque_wall_within_ends_the_layers(self):
        self.cube("red", RED)
        within, wall = self.pane(BLUE, 0.5, 0.8), self.pane(GREEN, 1, 0.25)
        self.assert_halves([haze(RED, 0.2), within, haze(RED, 0.55), wall], [haze(RED, 1)])

    def test_a_picture_stays_exact_behind_a_faint_pane(self):
        case, view = Case("picture-plain"), new_view()
        case.show(view)
        glass = pv.Sphere(Center=[0.75, 0.6, 0.5], Radius=0.4)
        pv.Show(glass, view, Opacity=1e-3)
        self.assertLessEqual(np.abs(picture(view) - case.expected()).max(), 3)

    def test_overlapping_volumes_are_mixed_along_the_ray(self):
        self.cube("red", RED)
        self.cube("blue", BLUE, 0.25)
        layers = [haze(BLUE, 0.25), haze(0.5 * (RED + BLUE), 1.5), haze(RED, 0.25)]
        self.assert_halves(layers, layers)
        self.look_from(-9)
        self.assert_halves(layers[::-1], layers[::-1])
        self.look_from(9)
        wall, mixed = self.pane(GREEN, 1, 0.5), haze(0.5 * (RED + BLUE), 1)
        self.assert_halves([layers[0], mixed, wall], layers)
        pane = self.pane(GREEN, 0.5, 1.1)
        self.assert_halves([haze(BLUE, 0.15), pane, haze(BLUE, 0.1), mixed, wall], layers)

    def test_opacity_applies_to_the_boundary_slices_and_isosurfaces(self):
        display = scenes.assign(self.cube("red", RED), Opacity=0.3, LRBoundary=1)
        face = RED, 0.3
        self.assert_halves([face], [face])
        display.LRSlices = [0, 0, 0.4, 0, 0, 1]
        pane = self.pane(BLUE, 0.5, 0.7)
        self.assert_halves([face, pane, face], [face, face])

        scenes.assign(display, LRBoundary=0, LRSlices=[], LRIsosurfaceValues=[0.5])
        scenes.assign(self.view, CameraPosition=[9, 0.5, 0.3], CameraFocalPoint=[0, 0.5, 0.3])
        self.view.CameraParallelScale, display.LRIsosurfaceOpacities = 0.1, [0.5]
        np.testing.assert_allclose(picture(self.view)[9, 5], over((RED, 0.15)), atol=1)
