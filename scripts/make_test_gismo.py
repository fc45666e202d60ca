#!/usr/bin/env python3
"""Write small G+Smo files and their values to tests/data/gismo. Needs pygismo, splinepy and scipy.

Beside NAME.xml goes NAME.csv, whose rows are a field, a patch, three parameters and the values
there. tests/data/gismo/README.md says which program gives them.
"""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pygismo
import splinepy
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
Knots = Sequence[Sequence[float]]
# A field's name, a patch, and its values at rows of parameters.
Answer = tuple[str, int, Callable[[Array], Array]]

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "data" / "gismo"
DEGREES = (2, 1, 2)
RANDOM = np.random.default_rng(1)


def write_answers(name: str, answers: Sequence[Answer], count: int = 4) -> None:
    """The values at `count` random parameters each."""
    with (FOLDER / f"{name}.csv").open("w") as file:
        for field, patch, evaluate in answers:
            points = RANDOM.random((count, 3)).round(3)
            for row in np.hstack([points, evaluate(points)]):
                print(field, patch, *row, sep=",", file=file)


def clamped(inner: Knots) -> list[list[float]]:
    """Full knot vectors on the unit cube."""
    return [[0] * (p + 1) + [*k] + [1] * (p + 1) for p, k in zip(DEGREES, inner, strict=True)]


def block(number: int, components: int = 0) -> splinepy.BSpline:
    """One of a row of bent blocks, or a random field with `components` on it."""
    spline = splinepy.BSpline(DEGREES, clamped([[0.4], [], []]), np.zeros((24, components or 3)))
    u, v, w = spline.greville_abscissae().T
    points = np.column_stack([u + number, v + w * w / 4, w])
    spline.control_points = RANDOM.random((24, components)).round(3) if components else points
    return spline


def export_fields(name: str, fields: Sequence[tuple[int, Sequence[int]]], base64: bool) -> None:
    """Three blocks, and fields that each have a number of components on some of them."""
    whole = splinepy.Multipatch([block(number) for number in range(3)])
    answers: list[Answer] = []
    for index, (components, patches) in enumerate(fields):
        splines = [block(n, components) if n in patches else None for n in range(3)]
        whole.add_fields([splines], field_dim=components)
        answers += [(f"field{index}", n, s.evaluate) for n, s in enumerate(splines) if s]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "row.xml"
        splinepy.io.gismo.export(str(path), whole, export_fields=True, as_base64=base64)
        (FOLDER / "row.xml").write_bytes(path.read_bytes())
        (FOLDER / f"{name}.xml").write_bytes(path.with_suffix(".xml.fields.xml").read_bytes())
    write_answers(name, answers)
    write_answers("row", [("geometry", n, s.evaluate) for n, s in enumerate(whole.patches)])


def export_nurbs() -> None:
    """A rational block in base64."""
    spline = block(0).nurbs
    spline.weights = 0.5 + RANDOM.random((24, 1))
    whole = splinepy.Multipatch([spline])
    splinepy.io.gismo.export(str(FOLDER / "nurbs64.xml"), whole, as_base64=True)
    write_answers("nurbs64", [("geometry", 0, spline.evaluate)])


def tensor_basis(inner: Knots, attribute: str = "") -> str:
    """The XML of a clamped basis."""
    axes = "".join(
        f'<Basis type="BSplineBasis" index="{axis}"><KnotVector degree="{DEGREES[axis]}">'
        f"{' '.join(map(str, knots))}</KnotVector></Basis>\n"
        for axis, knots in enumerate(clamped(inner))
    )
    return f'<Basis type="TensorBSplineBasis3"{attribute}>\n{axes}</Basis>\n'


def geometry(kind: str, basis: str, points: Array, more: str = "") -> str:
    """The XML of a file of one geometry."""
    rows = "\n".join(" ".join(map(str, row)) for row in points)
    coefs = f'<coefs geoDim="{points.shape[1]}">{rows}</coefs>\n'
    whole = '<MultiPatch parDim="3" id="0"><patches type="id_range">1 1</patches></MultiPatch>'
    return f'<xml><Geometry type="{kind}" id="1">\n{basis}{coefs}{more}</Geometry>\n{whole}</xml>\n'


def read_by_gismo(path: Path) -> pygismo.core.gsMultiPatch:
    """The patches of a file, as G+Smo takes them."""
    whole = pygismo.core.gsMultiPatch()
    pygismo.io.gsFileData(str(path)).getId(0, whole)
    return whole


def write_for_gismo(name: str, field: str, text: str, count: int) -> None:
    """A file, and the values that G+Smo reads from it."""
    path = FOLDER / f"{name}.xml"
    path.write_text(text)
    whole = read_by_gismo(path)
    write_answers(name, [(field, 0, lambda points: whole.patch(0).eval(points.T).T)], count)


def transforms() -> None:
    """The one form of a transform that G+Smo applies, and three steps in a row."""
    spline, basis = block(0), tensor_basis([[0.4], [], []])
    turn = "<transform>1 2 2 0.7<rotation/></transform>\n"
    text = geometry("TensorBSpline3", basis, spline.control_points, turn)
    write_for_gismo("turned", "geometry", text, 4)
    steps = "<scale>2 3 4</scale><rotation>1 2 2 0.7</rotation><translation>5,6,7</translation>"
    text = text.replace(turn, f'<transform dim="3">{steps}</transform>\n')
    (FOLDER / "moved.xml").write_text(text)
    rotation = Rotation.from_rotvec(np.array([1, 2, 2]) * 0.7 / 3)

    def moved(points: Array) -> Array:
        return rotation.apply(spline.evaluate(points) * [2, 3, 4]) + [5, 6, 7]

    write_answers("moved", [("geometry", 0, moved)])


def write_hierarchy(name: str, kind: str, content: str, attribute: str = "") -> None:
    """A random field, with as many coefficients as G+Smo finds functions."""
    basis = f'<Basis type="{kind}SplineBasis3"{attribute}>\n{content}</Basis>\n'
    path = FOLDER / f"{name}.xml"
    # G+Smo ignores coefficients that it does not need.
    path.write_text(geometry(f"{kind}Spline3", basis, np.zeros((100_000, 1))))
    whole = read_by_gismo(path)
    values = RANDOM.random(whole.patch(0).coefs().shape).round(3)
    write_for_gismo(name, name, geometry(f"{kind}Spline3", basis, values), 60)


def odd_boxes() -> None:
    """Boxes that overlap, skip a level, and end inside the cells of the level before."""
    boxes = '<box level="1">0 0 0 3 1 3</box>\n<box level="3">1 3 2 7 5 9</box>\n'
    write_hierarchy("odd_boxes", "THB", tensor_basis([[0.3, 0.6], [0.4], [0.5]]) + boxes)


def manual_levels() -> None:
    """Levels with knots off centre, spans left whole, three knots in a span and a double knot."""
    levels: list[Knots] = [
        [[0.5], [0.4], [0.5]],
        [[0.2, 0.5, 0.9], [0.4], [0.3, 0.5]],
        [[0.1, 0.2, 0.2, 0.3, 0.5, 0.9], [0.1, 0.25, 0.3, 0.4], [0.2, 0.3, 0.5, 0.8]],
    ]
    bases = "".join(tensor_basis(inner, f' level="{n}"') for n, inner in enumerate(levels))
    boxes = '<box level="1">0 0 0 3 4 4</box>\n<box level="2">0 0 0 4 4 6</box>\n'
    for kind in ("HB", "THB"):
        write_hierarchy(f"manual_{kind.lower()}", kind, bases + boxes, ' manualLevels="true"')


def main() -> None:
    """Write every file."""
    FOLDER.mkdir(exist_ok=True)
    export_fields("joined", [(1, [0, 1, 2]), (3, [0, 1, 2])], base64=True)
    export_fields("scalars", [(1, [0, 1, 2]), (1, [0, 1, 2])], base64=False)
    export_fields("partial", [(3, [1]), (1, [0, 1])], base64=True)
    export_nurbs()
    transforms()
    odd_boxes()
    manual_levels()


if __name__ == "__main__":
    main()
