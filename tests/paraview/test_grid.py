"""What the reader's grid tells ParaView's own panels and filters."""

import numpy as np
from paraview import simple as pv

import scenes
from scenes import SAMPLES, cell_array, fetch, point_array, point_source, read
from support import PluginTest

OUT_OF_DOMAIN = 1


def write_hump(path):
    """4x(1 - x) on the unit cube, as one element whose control points reach 2 and corners 0."""
    path.write_text("700 1 0 0\n1 0\n3 3\n0 0 0 1 1 1\n" + 2 * "2 2\n0 0 1 1\n" + "0 2 0\n" * 4)
    return path


def stock_probe(source, points, name):
    """The values that Probe Location gives; NaN where it finds no cell."""
    probe, values = pv.ProbeLocation(Input=source), []
    for probe.ProbeType.Center in points.tolist():
        data = fetch(probe)
        is_found = data.GetPointData().GetArray("vtkValidPointMask").GetTuple1(0)
        values.append(point_array(data, name)[0] if is_found else np.nan)
    return np.array(values)


class Grid(PluginTest):
    def test_the_range_is_that_of_the_field(self):
        for kind in ("Bezier", "Linear"):
            reader = read(write_hump(self.scratch / "hump.g2"), CellType=kind)
            np.testing.assert_allclose(reader.PointData["hump"].GetRange(), [0, 1], atol=1e-3)
        display = pv.Show(reader, scenes.new_view())
        np.testing.assert_allclose(scenes.colour_range(display), [0, 1], atol=1e-3)
        # A copy that a filter changes has a range of its own.
        other = pv.Calculator(Input=reader, Function="hump + 5", ResultArrayName="hump")
        self.assertEqual(other.PointData["hump"].GetRange(), (5, 5))

    def test_the_error_of_the_grid_is_shown(self):
        reader = read(write_hump(self.scratch / "hump.g2"))
        for reader.CellType, reader.Tolerance, error in (
            ("Linear", 0, 1),
            ("Bezier", 0.02, 1 / 64),
        ):
            reader.UpdatePipeline()
            self.assertAlmostEqual(reader.GetPropertyValue("ValueError"), error)
            self.assertAlmostEqual(reader.GetPropertyValue("GeometryError"), 0)
        self.assertEqual(list(cell_array(fetch(reader), "Element")), [0] * 8)
        reader.Tolerance = 2
        reader.UpdatePipeline()
        self.assertIn("the tolerance is 2", self.messages())

    def test_that_error_is_what_the_stock_clip_makes(self):
        for kind in ("Bezier", "Linear"):
            reader = read(SAMPLES / "knot.lr.gz", CellType=kind)
            low, high = reader.PointData["knot"].GetRange()
            cut = pv.Clip(Input=reader)
            cut.ClipType.Normal = [0.1, 0.2, 1]
            exact = point_array(fetch(pv.LRProbe(Input=reader, DestinationMesh=cut)), "knot")
            error = np.nanmax(np.abs(point_array(fetch(cut), "knot") - exact)) / (high - low)
            self.assertTrue(0.7 < error / reader.GetPropertyValue("ValueError") < 1.05, error)

    def test_the_stock_probe_is_within_the_tolerance_on_a_refined_pipe(self):
        pipe = {"GeometryFile": str(SAMPLES / "pipe.g2"), "Tolerance": 2e-3}
        reader = read(SAMPLES / "pipe_heat.lr.gz", **pipe)
        centres = scenes.points_of(fetch(pv.CellCenters(Input=reader)))
        points = centres[np.random.default_rng(1).integers(len(centres), size=30)]
        probe = pv.LRProbe(Input=reader, DestinationMesh=point_source(points))
        exact, (low, high) = point_array(fetch(probe), "pipe_heat"), reader.PointData[0].GetRange()
        self.assertEqual(probe.GetPropertyValue("SourceInUse"), "Spline")
        found = stock_probe(reader, points, "pipe_heat")
        np.testing.assert_allclose(found, exact, atol=0.02 * (high - low))

    def test_the_stock_probe_finds_its_cells_beside_hanging_nodes(self):
        for kind in ("Linear", "Bezier"):
            reader = read(SAMPLES / "knot.lr.gz", CellType=kind)
            bounds = np.reshape(fetch(reader).GetBounds(), (3, 2))
            points = np.random.default_rng(2).uniform(*bounds.T, (40, 3))
            self.assertFalse(np.isnan(stock_probe(reader, points, "knot")).any())

    def test_the_stock_tracer_does_not_stop_inside(self):
        reader = read(SAMPLES / "swirl.lr.gz", ReadAs="Field", CellType="Linear")
        low, high = np.reshape(fetch(reader).GetBounds(), (3, 2)).T
        seeds = point_source(
            low + (high - low) * np.random.default_rng(3).uniform(0.3, 0.7, (20, 3))
        )
        tracer = pv.StreamTracerWithCustomSource(Input=reader, SeedSource=seeds)
        scenes.assign(tracer, IntegrationDirection="FORWARD", MaximumStepLength=0.1)
        tracer.MaximumStreamlineLength = 0.2 * (high - low).min()
        reasons = cell_array(fetch(tracer), "ReasonForTermination")
        self.assertEqual(len(reasons), 20)
        self.assertNotIn(OUT_OF_DOMAIN, reasons)
