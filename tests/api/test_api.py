"""The crate keeps the Rust API of baseline.txt, and the guard tells a break from an addition."""

import pytest

import api

SAMPLE = """
mod inner {
    #[derive(Clone)]
    pub struct Closed { pub x: f64 }
    #[non_exhaustive]
    pub struct Open { pub y: f64 }
    pub struct Opaque(u8);
    pub enum Side { Left, Right { by: u32 } }
    #[non_exhaustive]
    pub enum Kind { Cpu }
    impl Closed { pub fn scaled(&self, factor: f64) -> Self { todo!() } }
}
pub use inner::{Closed, Kind, Opaque, Open, Side};
pub fn open(path: impl AsRef<str>) {}
"""


@pytest.fixture(scope="module")
def breaks():
    before = api.describe_source(SAMPLE)

    def after(old, new):
        assert old in SAMPLE
        return api.breaks(before, api.describe_source(SAMPLE.replace(old, new)))

    return after


def test_library_keeps_the_baseline():
    broken = api.breaks(api.baseline(), api.describe_library())
    assert not broken, "\n".join(["These no longer hold:", *broken])


@pytest.mark.parametrize(
    "old, new, culprit",
    [
        ("pub fn open", "fn open", "open: fn"),
        ("Closed, Kind,", "Closed,", "Kind: enum"),
        ("factor: f64", "factor: f32", "Closed::scaled: fn"),
        ("&self", "&mut self", "Closed::scaled: fn"),
        ("AsRef<str>", "AsRef<str> + Send", "open: fn"),
        ("pub x: f64", "pub x: f64, pub z: f64", "Closed: exhaustive"),
        ("pub x: f64", "pub x: f64, z: f64", "Closed: exhaustive"),
        ("#[derive(Clone)]", "#[derive(Clone)] #[non_exhaustive]", "Closed: exhaustive"),
        ("pub y: f64", "pub y: f32", "Open.y: f64"),
        ("Left,", "Left, Up,", "Side: exhaustive"),
        ("by: u32", "by: u32, to: u32", "Side::Right: exhaustive"),
        ("#[derive(Clone)]", "", "Closed: impl Clone"),
        ("Opaque(u8)", "Opaque(std::rc::Rc<u8>)", "Opaque: impl Send"),
    ],
)
def test_a_break_is_caught(breaks, old, new, culprit):
    assert any(fact.startswith(culprit) for fact in breaks(old, new))


@pytest.mark.parametrize(
    "old, new",
    [
        ("inner", "elsewhere"),
        ("factor", "ratio"),
        ("-> Self", "-> Closed"),
        ("pub y: f64", "pub y: f64, pub z: f64"),
        ("Cpu", "Cpu, Gpu"),
        ("Opaque(u8);", "Opaque { first: u16, second: u16 }"),
        ("derive(Clone)", "derive(Clone, Debug)"),
        ("Opaque(u8);", "Opaque(u8); impl Unpin for Opaque {}"),
        ("pub fn open", "pub fn close() {} pub const fn open"),
    ],
)
def test_a_compatible_change_passes(breaks, old, new):
    assert breaks(old, new) == []
