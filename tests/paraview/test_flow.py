"""LRPathlines, and the texture and the derived scalars of LR Volume."""

import itertools

import numpy as np
from paraview import simple as pv

import meshes
import scenes
from scenes import cell_array, fetch, picture, point_array, polylines
from support import PluginTest, count, library_log

CORNERS = np.array(list(itertools.product([-1, 1], repeat=3)))[:, ::-1]


def write_flow(path, formula):
    values = " ".join(map(str, np.column_stack(formula(*CORNERS.T)).ravel()))
    path.write_text("700 1 0 0\n3 0\n" + "2 2\n-1 -1 1 1\n" * 3 + values)
    return str(path)


def speeding_up(folder):
    """A rotation whose angle is t^2 / 20, at the times 0 to 5."""
    files = [
        write_flow(folder / f"u_{t}.g2", lambda x, y, z, t=t: (-y * t / 10, x * t / 10, 0 * z))
        for t in range(6)
    ]
    return pv.LRSplineReader(FileName=files, ReadAs="Field")


def pathlines(source, **properties):
    lines = pv.LRPathlines(Input=source, SeedType="Line", **properties)
    scenes.assign(lines.SeedType, Point1=[0.3, 0, 0], Point2=[0.9, 0, 0], Resolution=2)
    return lines


class Pathlines(PluginTest):
    def assert_turned(self, data, angle_at, span):
        self.assertEqual(list(cell_array(data, "SeedIds")), [0, 1, 2])
        times, (x, y, _) = point_array(data, "IntegrationTime"), scenes.points_of(data).T
        np.testing.assert_allclose(np.arctan2(y, x), angle_at(times), atol=1e-5)
        np.testing.assert_allclose(times[[0, -1]], span)
        radii = [np.linalg.norm(line[-1]) for line in polylines(data)]
        np.testing.assert_allclose(radii, [0.3, 0.6, 0.9], atol=1e-5)

    def test_lines_grow_with_the_time_and_load_each_step_once(self):
        lines = pathlines(speeding_up(self.scratch))
        self.assertEqual(fetch(lines, 0).GetNumberOfCells(), 0)
        self.assert_turned(fetch(lines, 2), lambda t: t**2 / 20, [0, 2])
        with library_log() as log:
            for time in (3, 3.5, 4):
                self.assert_turned(fetch(lines, time), lambda t: t**2 / 20, [0, time])
        self.assertEqual(count(log, "extracting"), 2)
        self.assert_turned(fetch(lines, 1), lambda t: t**2 / 20, [0, 1])
        self.assert_turned(fetch(lines, 9), lambda t: t**2 / 20, [0, 5])

    def test_a_change_upstream_starts_them_anew(self):
        lines = pathlines(reader := speeding_up(self.scratch))
        fetch(lines, 2)
        reader.FileName = list(reader.FileName)[::-1]
        self.assert_turned(fetch(lines, 3), lambda t: t / 2 - t**2 / 20, [0, 3])

    def test_start_direction_and_streaks(self):
        reader = speeding_up(self.scratch)
        later = pathlines(reader, UseStartTime=1, StartTime=1.5)
        self.assertEqual(fetch(later, 1).GetNumberOfCells(), 0)
        self.assert_turned(fetch(later, 4), lambda t: (t**2 - 2.25) / 20, [1.5, 4])
        back = pathlines(reader, IntegrationDirection="BACKWARD")
        self.assert_turned(fetch(back, 2), lambda t: (t**2 - 25) / 20, [5, 2])
        streaks = pathlines(reader, Streaklines=1)
        for time in (2, 4):
            self.assert_turned(
                fetch(streaks, time), lambda t, to=time: (to**2 - t**2) / 20, [0, time]
            )

    def test_play_shows_tubes(self):
        lines, view = pathlines(speeding_up(self.scratch)), scenes.new_view()
        display = pv.Show(lines, view, LRTubeRadius=0.05)
        self.assertEqual(display.Representation, "LR Tubes")
        scenes.assign(view, CameraPosition=[0, 0, 5], CameraFocalPoint=[0, 0, 0])
        animation, lit = pv.GetAnimationScene(), []
        animation.UpdateAnimationUsingDataTimeSteps()
        for _ in range(5):
            animation.GoToNext()
            lit.append(np.count_nonzero(picture(view)))
        self.assertTrue(0 < lit[0] < lit[2] < lit[4], lit)

    def test_what_is_wrong_is_said(self):
        reader = speeding_up(self.scratch)
        for lines, message in (
            (pathlines(scenes.read(self.scratch / "u_1.g2", ReadAs="Field")), "two time steps"),
            (pathlines(reader, UseStartTime=1, StartTime=7), "outside the input's times, 0 to 5"),
        ):
            self.assertEqual(fetch(lines, 1).GetNumberOfCells(), 0)
            self.assertIn(message, self.messages())


class Vectors(PluginTest):
    def shown(self):
        self.path = write_flow(self.scratch / "u.g2", lambda x, y, z: (x * z - y, x + x * y, 0 * z))
        view = scenes.new_view((160, 120))
        display = pv.Show(scenes.read(self.path, ReadAs="Field"), view)
        scenes.assign(view, CameraPosition=[1, -2, 5], CameraFocalPoint=[0, 0, 0])
        scenes.assign(view, CameraViewUp=[0, 0, 1])
        return view, display

    def by_program(self, display, *words):
        points = ", ".join(map(str, display.LookupTable.RGBPoints))
        preset = f'[{{"ColorSpace": "RGB", "RGBPoints": [{points}]}}]'
        display.LookupTable.ColorSpace = "RGB"
        (transfer := self.scratch / "transfer.json").write_text(preset)
        scene = ["--eye=1,-2,5", "--target=0,0,0", "--size=160x120", "--background=0,0,0"]
        out = self.scratch / "program.png"
        self.lrvis(
            "render", self.path, "--as=field", "--transfer", transfer, *scene, *words, "-o", out
        )
        return scenes.read_png(out)

    def test_the_texture_is_the_programs_also_in_tiles(self):
        view, display = self.shown()
        display.LRSlices = [0, 0, 0.1, 0, 0, 1]
        expected = self.by_program(display, "--slice=0,0,0.1,0,0,1", "--lic", "--lic-length=30")
        plain = picture(view)
        scenes.assign(display, LRLIC=1, LRLICLength=30)
        for device in ("CPU", "GPU"):
            display.LRDevice = device
            self.assert_matches(picture(view), expected)
        self.assert_differs(expected, plain)
        view.ViewSize = [80, 60]
        self.assert_matches(picture(view, ImageResolution=[160, 120]), expected)

    def test_cells_are_coloured_by_one_array_and_textured_by_another(self):
        view = scenes.new_view((160, 120))
        display = meshes.show(meshes.producer(meshes.bent_block()), view)
        display.LRBoundary = 1
        plain = picture(view)
        display.LRLIC = 1
        self.assert_differs(picture(view), plain)

    def test_a_texture_without_vectors_is_refused(self):
        view = scenes.new_view()
        pv.Show(scenes.read(scenes.write_ramp(self.scratch / "a.g2", 1)), view, LRLIC=1)
        pv.Render(view)
        self.assertIn("needs an array of vectors", self.messages())

    def test_derived_scalars_rescale_the_colours(self):
        view, display = self.shown()
        display.LRBoundary = 1
        for choice in ("Vorticity", "Q-Criterion", "Divergence"):
            display.LRDerived = choice
            expected = self.by_program(display, "--boundary", "--derived", choice.lower())
            self.assert_matches(picture(view), expected)
        np.testing.assert_allclose(scenes.colour_range(display), [-2, 2], atol=1e-2)
