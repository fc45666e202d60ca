//! An octree: word 0 is the root, and a word that is no leaf indexes its eight children.

use super::keys::KEY_BITS;
use super::{LEAF, MAX_WORDS};
use crate::Result;
use crate::spline::Cell;
use std::array::from_fn;

pub(super) fn build(cells: &[Cell]) -> Result<Vec<u32>> {
    let mut words = vec![0];
    let all: Vec<u32> = (0..cells.len() as u32).collect();
    grow(cells, &mut words, 0, [0; 3], 1 << KEY_BITS, &all)?;
    Ok(words)
}

fn grow(
    cells: &[Cell],
    words: &mut Vec<u32>,
    word: usize,
    corner: [u32; 3],
    side: u32,
    members: &[u32],
) -> Result<()> {
    if let [only] = members {
        words[word] = LEAF | only;
        return Ok(());
    }
    let (first, half) = (words.len(), side / 2);
    ensure!(
        first < MAX_WORDS / 4 && half > 0,
        Unsupported,
        "an octree does not apply: the elements are too far from cubes, so it would pass {} MB",
        MAX_WORDS >> 20
    );
    words[word] = first as u32;
    words.extend([0; 8]);
    let mut inside = Vec::with_capacity(members.len());
    for child in 0..8 {
        let low: [u32; 3] = from_fn(|a| corner[a] + (child as u32 >> a & 1) * half);
        let octant = Cell { low, high: low.map(|key| key + half) };
        inside.clear();
        inside.extend(members.iter().filter(|&&member| cells[member as usize].overlaps(&octant)));
        grow(cells, words, first + child, low, half, &inside)?;
    }
    Ok(())
}

/// The leaf of a key.
#[inline]
pub(super) fn find(words: &[u32], [u, v, w]: [u32; 3]) -> u32 {
    let (mut word, mut bit) = (words[0], KEY_BITS);
    while word & LEAF == 0 {
        bit -= 1;
        word = words[(word + (u >> bit & 1) + 2 * (v >> bit & 1) + 4 * (w >> bit & 1)) as usize];
    }
    word
}

pub(super) fn for_each_leaf(words: &[u32], index: u32, depth: u32, visit: &mut impl FnMut(u32)) {
    let word = words[index as usize];
    if word & LEAF != 0 {
        return visit(depth);
    }
    (0..8).for_each(|child| for_each_leaf(words, word + child, depth + 1, visit));
}
