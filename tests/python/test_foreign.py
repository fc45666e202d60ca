"""Other libraries' objects, against their own evaluation."""

import lrspline
import numpy as np
import pytest
import pyvista
import splipy
from scipy.interpolate import NdBSpline, RegularGridInterpolator
from splipy import surface_factory, volume_factory

import lrvis


def random_spline(random, axes, tail):
    degrees = random.integers(1, 6, axes)
    knots = []
    for degree in degrees:
        inner = np.sort(random.uniform(-2, 5, 2 * degree + 2 + random.integers(0, 6)))
        if random.random() < 0.7:
            inner[:degree], inner[-degree:] = inner[degree], inner[-degree - 1]
        knots.append(inner)
    shape = [len(t) - k - 1 for t, k in zip(knots, degrees, strict=True)]
    return NdBSpline(tuple(knots), random.normal(size=(*shape, *tail)), tuple(degrees))


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("tail", [(), (2,), (3,), (7,)])
@pytest.mark.parametrize("seed", range(5))
def test_scipy(axes, tail, seed):
    random = np.random.default_rng(seed)
    spline = random_spline(random, axes, tail)
    ends = np.array([(t[k], t[-k - 1]) for t, k in zip(spline.t, spline.k, strict=True)]).T
    points, field = random.uniform(*ends, (500, axes)), lrvis.as_field(spline)
    np.testing.assert_allclose(field(points), spline(points), rtol=0, atol=1e-12, strict=True)
    slopes = [spline(points, nu=unit) for unit in np.eye(axes, dtype=int)]
    expected = np.stack(slopes + [np.zeros_like(slopes[0])] * (3 - axes), axis=-1)
    limit = 1e-9 * np.abs(expected).max()
    np.testing.assert_allclose(field.gradient(points), expected, rtol=0, atol=limit, strict=True)


@pytest.mark.parametrize(
    "shape",
    [
        volume_factory.torus(1, 3),
        volume_factory.cylinder(2, 3),
        surface_factory.sphere(2),
        surface_factory.disc(2),
    ],
    ids=["torus", "cylinder", "sphere", "disc"],
)
def test_rational_and_periodic_shapes_of_splipy(shape):
    parameters = np.random.default_rng(1).uniform(shape.start(), shape.end(), (50, shape.pardim))
    expected = shape(*parameters.T, tensor=False)
    positions = lrvis.as_field(shape)(parameters, patch=0)
    np.testing.assert_allclose(positions[:, : shape.dimension], expected, atol=1e-12)
    np.testing.assert_allclose(lrvis.as_field(shape)(positions), positions, atol=1e-9)
    np.testing.assert_allclose(
        lrvis.as_field(shape, reading="field")(parameters), expected, atol=1e-12
    )


def test_a_field_of_splipy_on_its_geometry():
    shape = volume_factory.cylinder(2, 3)
    values = np.random.default_rng(2).random((np.prod(shape.shape), 1))
    heat = splipy.Volume(*shape.bases, values)
    parameters = np.random.default_rng(3).uniform(shape.start(), shape.end(), (50, 3))
    field = lrvis.as_field(heat, "heat", geometry=shape)
    found = field(shape(*parameters.T, tensor=False))
    np.testing.assert_allclose(found, heat(*parameters.T, tensor=False)[:, 0], atol=1e-9)
    assert field.name == "heat" and field.integrate().size == pytest.approx(12 * np.pi)


@pytest.mark.parametrize("axes", [2, 3])
def test_lrspline(axes):
    random = np.random.default_rng(4)
    kind = lrspline.LRSplineSurface if axes == 2 else lrspline.LRSplineVolume
    spline = kind(*[5] * axes, *[3] * axes)
    for _ in range(3):
        spline.refine([spline.basis[int(random.integers(len(spline.basis)))]])
    spline.controlpoints = random.random((len(spline.basis), 1))
    points = random.uniform(spline.start(), spline.end(), (50, axes))
    expected = np.ravel([spline(*point) for point in points])
    np.testing.assert_allclose(lrvis.as_field(spline)(points), expected, atol=1e-12)


def test_images_and_rectilinear_grids():
    random = np.random.default_rng(5)
    image = pyvista.ImageData(dimensions=(4, 5, 6), spacing=(0.5, 1, 2), origin=(1, 2, 3))
    image.offset = (2, 0, 1)
    stretched = pyvista.RectilinearGrid(*(np.sort(random.random(n)) for n in (4, 5, 6)))
    for grid in (image, stretched):
        grid["first"], grid["flow"] = random.random(120), random.random((120, 3))
        axes = [np.unique(grid.points[:, axis]) for axis in range(3)]
        points = random.uniform(grid.points.min(axis=0), grid.points.max(axis=0), (50, 3))
        values = np.reshape(grid["flow"], (6, 5, 4, 3)).swapaxes(0, 2)
        field = lrvis.as_field(grid, "flow")
        np.testing.assert_allclose(field(points), RegularGridInterpolator(axes, values)(points))
        assert lrvis.as_field(grid).name == "first" and field.model.patch_count == 1


@pytest.mark.parametrize("kind", ["tetrahedra", "turned image", "structured", "plane"])
def test_other_grids_hold_a_linear_field(kind):
    image = pyvista.ImageData(dimensions=(4, 4, 4))
    grid = {
        "tetrahedra": image.triangulate(),
        "turned image": image.rotate_z(30),
        "structured": image.cast_to_structured_grid(),
        "plane": pyvista.Plane(i_resolution=3, j_resolution=2),
    }[kind]
    grid.clear_data()
    grid["other"], grid["ramp"] = np.zeros(grid.n_points), grid.points.astype(float) @ [1, 2, 3]
    grid.cell_data["number"] = np.arange(grid.n_cells)
    grid.set_active_scalars("ramp")
    centres = grid.cell_centers().points.astype(float)
    np.testing.assert_allclose(lrvis.as_field(grid)(centres), centres @ [1, 2, 3], atol=1e-6)
    np.testing.assert_allclose(lrvis.as_field(grid, "number")(centres), np.arange(grid.n_cells))


@pytest.mark.parametrize("name", ["lagrange_hex_p3", "rational_sphere_wedge", "aniso_bezier_wedge"])
def test_high_order_cells_in_memory_are_those_of_the_file(name):
    path = f"tests/data/cells/{name}.vtu"
    filed = lrvis.open(path).field()
    points = filed.solid(tolerance=0.05).points
    np.testing.assert_allclose(
        lrvis.as_field(pyvista.read(path), filed.name)(points), filed(points)
    )


def test_what_is_no_spline_is_refused():
    with pytest.raises(TypeError, match="not a ndarray"):
        lrvis.as_field(np.zeros((3, 3, 3)))
    with pytest.raises(lrvis.ArgumentError, match="2 or 3 parameters, not 1"):
        lrvis.as_field(splipy.Curve())
    with pytest.raises(TypeError, match="complex"):
        lrvis.as_field(NdBSpline(([0, 0, 1, 1],) * 2, np.ones((2, 2), complex), 1))
