"""Cameras and ray marching by brute force, to check the examples' pictures without lrvis."""

import numpy as np
from PIL import Image


def read(path):
    return np.asarray(Image.open(path).convert("RGB"), dtype=float)


def covered(picture):
    """Where a picture differs from its corner, which shows the background."""
    return (picture != picture[0, 0]).any(axis=2)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def directions(eye, target, picture):
    """The ray through each pixel, with z up and a vertical angle of 30 degrees."""
    height, width, _ = picture.shape
    forward = unit(np.subtract(target, eye))
    right = unit(np.cross(forward, [0, 0, 1]))
    rows, columns = np.mgrid[:height, :width][..., None] + 0.5
    offsets = (columns - width / 2) * right + (height / 2 - rows) * np.cross(right, forward)
    return unit(forward + offsets * 2 * np.tan(np.radians(15)) / height)


def march(eye, rays, near, far, step):
    """Yields x, y and z of all rays, a step at a time."""
    for distance in np.arange(near, far, step):
        yield [eye[axis] + distance * rays[..., axis] for axis in range(3)]
