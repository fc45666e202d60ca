"""Up to degree 3, no shader needs more vector registers than an AMD card has."""

import pytest

from amd_shaders import VARIANTS, shaders


@pytest.mark.parametrize("name", VARIANTS)
def test_nothing_is_spilled(name):
    assert {shader.spilled for shader in shaders(VARIANTS[name])} == {0}


def test_the_shader_for_a_software_driver_would_spill():
    assert max(one.spilled for one in shaders(VARIANTS["cubic NURBS, streamlines"], "s")) > 0
