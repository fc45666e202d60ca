"""Random volumes from LRSplines, through each call of lrspline that changes a mesh.

It has no call to raise the order. Its `configure` raises for all but the aspect ratio, so the
settings go through the raw interface.
"""

import io
import math

import lrspline
import numpy as np
from lrspline import raw

import plain_sum

# Refinement stops here, since LRSplines' time grows with the square of the size.
ENOUGH_FUNCTIONS = 800


def pick_elements(r, volume, focus, count):
    """Elements anywhere, or those nearest to the focus, which makes the refinement deep."""
    count = min(count, len(volume.elements))
    if focus is None:
        return r.sample(range(len(volume.elements)), count)
    spans = np.array([element.span() for element in volume.elements])
    gaps = np.maximum(spans[..., 0] - focus, focus - spans[..., 1]) / np.ptp(volume.span(), axis=1)
    return np.argsort(gaps.max(axis=1), kind="stable")[:count].tolist()


def pick_functions(r, volume, focus, count):
    elements = [volume.elements[i] for i in pick_elements(r, volume, focus, count)]
    return sorted({r.choice(sorted(f.id for f in element.support())) for element in elements})


def one_element(r, volume, focus):
    r.call(volume.w.refineElement, *pick_elements(r, volume, focus, 1))


def several_elements(r, volume, focus):
    r.call(volume.w.refineElement, pick_elements(r, volume, focus, r.randint(2, 4)))


def one_function(r, volume, focus):
    r.call(volume.w.refineBasisFunction, *pick_functions(r, volume, focus, 1))


def several_functions(r, volume, focus):
    r.call(volume.w.refineBasisFunction, pick_functions(r, volume, focus, r.randint(2, 3)))


def through_wrappers(r, volume, focus):
    view, pick = r.choice([(volume.elements, pick_elements), (volume.basis, pick_functions)])
    chosen = [view[i] for i in pick(r, volume, focus, r.randint(1, 2))]
    r.note(", ".join(map(str, chosen)))
    if len(chosen) == 1:
        r.call(chosen[0].refine)
    else:
        r.call(volume.refine, chosen)


def dimension_increase(r, volume, focus):
    errors = r.arrays.random(len(volume.elements))
    errors[pick_elements(r, volume, focus, 2)] += 10
    r.call(volume.refine, errors.tolist(), r.uniform(0.02, 0.3))


def between(r, low, high):
    return low + (high - low) * r.choice([0.5, 0.5, 1 / 3, r.uniform(0.05, 0.95)])


def whole_plane(r, volume, focus):
    axis, element = r.randrange(3), volume.elements[pick_elements(r, volume, focus, 1)[0]]
    knot = between(r, *element.span(axis))
    r.call(volume.insert_knot, knot, axis, r.randint(1, volume.order(axis)))


def insert_rectangle(r, volume, box, axis, knot):
    box = np.array(box)
    box[axis] = knot
    multiplicity = r.choice([1, r.randint(1, volume.order(axis))])
    rectangle = r.call(raw.MeshRectangle, *box.T.ravel().tolist(), multiplicity)
    if r.chance(0.5):
        r.call(volume.w.insert_line, rectangle)
    else:
        r.call(volume.insert, lrspline.MeshRect(volume, rectangle))


def rectangle_across_a_function(r, volume, focus):
    """A new knot in one function, or one of its inner knots once more."""
    function, axis = volume.basis[pick_functions(r, volume, focus, 1)[0]], r.randrange(3)
    knots = np.unique(function[axis])
    span = r.randrange(len(knots) - 1)
    knot = knots[span] if span and r.chance(0.4) else between(r, *knots[span : span + 2])
    insert_rectangle(r, volume, [function[a][[0, -1]] for a in range(3)], axis, knot)


def rectangle_across_elements(r, volume, focus):
    """This may split no function at all, or only once it has joined an older rectangle."""
    spans = np.array([volume.elements[i].span() for i in pick_elements(r, volume, focus, 2)])
    box, axis = np.stack([spans.min(axis=(0, 2)), spans.max(axis=(0, 2))], 1), r.randrange(3)
    insert_rectangle(r, volume, box, axis, between(r, *spans[0, axis]))


STEPS = [
    one_element,
    several_elements,
    one_function,
    several_functions,
    through_wrappers,
    dimension_increase,
    whole_plane,
    rectangle_across_a_function,
    rectangle_across_elements,
]


def configure(r, volume):
    kinds = raw.refinementStrategy
    strategies = [kinds.LR_MINSPAN, kinds.LR_FULLSPAN, kinds.LR_STRUCTURED_MESH]
    for setter, *values in [
        (volume.w.setRefStrat, r.choice(strategies)),
        (volume.w.setRefMultiplicity, r.randint(1, min(volume.order()))),
        (volume.w.setRefSymmetry, r.choice([1, 2, 4, 8])),
        (volume.w.setMaxTjoints, r.choice([-1, 1, 2])),
        (volume.w.setCloseGaps, r.chance(0.5)),
        (volume.w.setMaxAspectRatio, r.uniform(1.5, 4), r.chance(0.5)),
    ]:
        if r.chance(0.5):
            r.call(setter, *values)


def text_of(volume):
    stream = io.BytesIO()
    volume.write(stream)
    return stream.getvalue()


def start(r, components, degrees, spans):
    orders = [degree + 1 for degree in degrees]
    if r.chance(0.3):
        volume = r.call(lrspline.LRSplineVolume, *np.add(degrees, spans).tolist(), *orders)
        volume.controlpoints = r.coefficients(len(volume), components)
        return volume
    knots = list(map(r.knots, degrees, spans))
    counts = [len(t) - order for t, order in zip(knots, orders, strict=True)]
    rows = r.coefficients(math.prod(counts), components)
    return r.call(lrspline.LRSplineVolume, *counts, *orders, *knots, rows)


def scattered(r, components):
    """Refining many scattered elements of low degree is the surest way to leave some unsplit."""
    volume = start(r, components, r.degrees([1, 1, 1, 2]), r.choices([4, 5], k=3))
    while len(volume) < 1.5 * ENOUGH_FUNCTIONS:
        r.step([one_element], volume, None)
        volume.generate_ids()
    return volume


def mixed(r, components):
    degrees = r.degrees([1, 1, 2, 2, 2, 3, 3, 4])
    volume = start(r, components, degrees, r.choices([1, 2, 3, 4], k=3))
    configure(r, volume)
    steps = r.sample(STEPS, r.choice([1, 1, 2, 3, len(STEPS)]))
    point = np.array([r.choice([a, b, between(r, a, b)]) for a, b in volume.span()])
    focus = r.choice([None, point])
    for _ in range(r.randint(1, 20)):
        r.step(steps, volume, focus)
        volume.generate_ids()
        if len(volume) > ENOUGH_FUNCTIONS:
            break
        if r.chance(0.04):
            volume = r.call(volume.clone)
        if r.chance(0.04):
            # Saved knots lose a digit, so later ones may miss them by round-off.
            volume = r.call(lrspline.LRSplineVolume, text_of(volume))
        if r.chance(0.1):
            configure(r, volume)
    return volume


def make(r, components):
    volume = (scattered if r.chance(0.2) else mixed)(r, components)
    # Coefficients that were refined along with the mesh hide a wrong choice of polynomial piece.
    if r.chance(0.85):
        r.call(volume.w.setControlpoints, r.coefficients(len(volume), components).ravel())
    return volume


def write(r, folder):
    components = r.components()
    texts = [text_of(make(r, components)) for _ in range(r.patch_count())]
    (folder / "volume.lr").write_bytes(b"".join(texts))


def evaluate(path, points, result):
    """Saves what LRSplines finds in the file at each patch's points."""
    volumes = map(lrspline.LRSplineVolume, plain_sum.lr_texts(path))
    rows = [volume.w.point(*p, 1) for volume, own in zip(volumes, points, strict=True) for p in own]
    np.save(result, rows)
