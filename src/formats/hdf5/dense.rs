//! The links of a new-style HDF5 group that has too many for its header: messages in a fractal
//! heap, listed by a version 2 B-tree.

use super::links::{CHECKSUM, Fields, Layout, Link, Reader, link_message};
use crate::Result;

/// Bytes of the signature, version and type that start a node of a B-tree.
const NODE_HEAD: usize = 6;
/// Bytes of the hash of a name, which precedes the heap ID in a record.
const HASH: usize = 4;

pub(super) fn links(read: Reader, layout: Layout, heap: u64, index: u64) -> Result<Vec<Link>> {
    let heap = Heap::read(read, layout, heap)?;
    let ids = heap_ids(read, layout, index)?;
    ids.iter().map(|id| link_message(&heap.object(read, id)?, layout)).collect()
}

/// The bytes needed for numbers up to `largest`.
fn size_for(largest: u64) -> usize {
    largest.max(1).ilog2() as usize / 8 + 1
}

/// The heap IDs in the name index whose header is at `address`.
fn heap_ids(read: Reader, layout: Layout, address: u64) -> Result<Vec<Vec<u8>>> {
    let head = read(address, 18 + layout.offset_size as u64)?;
    let mut fields = Fields(&head);
    fields.expect("BTHD")?;
    fields.take(2)?;
    let (node_size, record_size, depth) = (fields.number(4)?, fields.number(2)?, fields.number(2)?);
    ensure!(record_size > HASH as u64, Malformed, "the index of a group has no room for its links");
    fields.take(2)?;
    let Some(root) = fields.address(layout)? else { return Ok(Vec::new()) };
    // A pointer has the child's address, its records and, above the leaves, all records below it.
    // Each count has the bytes needed for the most that it can be.
    let room = node_size.saturating_sub((NODE_HEAD + CHECKSUM) as u64);
    let (mut most_below, mut total_sizes) = (room / record_size, vec![0]);
    let count_size = size_for(most_below);
    for level in 0..depth as usize {
        let pointer = (layout.offset_size + count_size + total_sizes[level]) as u64;
        let most = room.saturating_sub(pointer) / (record_size + pointer);
        most_below = most_below.saturating_mul(most + 1).saturating_add(most);
        total_sizes.push(size_for(most_below));
    }
    let (mut nodes, mut ids) = (vec![(root, fields.number(2)?, depth as usize)], Vec::new());
    while let Some((address, count, depth)) = nodes.pop() {
        let node = read(address, node_size)?;
        let mut fields = Fields(&node);
        fields.expect(if depth == 0 { "BTLF" } else { "BTIN" })?;
        fields.take(2)?;
        for _ in 0..count {
            ids.push(fields.take(record_size as usize)?[HASH..].to_vec());
        }
        let Some(below) = depth.checked_sub(1) else { continue };
        for _ in 0..=count {
            nodes.push((fields.number(layout.offset_size)?, fields.number(count_size)?, below));
            fields.take(total_sizes[below])?;
        }
    }
    Ok(ids)
}

/// A fractal heap: rows of `width` blocks. The first two rows have blocks of the least size, and
/// each later row has blocks twice as large. A block too large to be direct is such a table again.
struct Heap {
    layout: Layout,
    width: u64,
    least_block: u64,
    largest_direct_block: u64,
    /// Bytes of an offset and of a length in an ID.
    id_sizes: [usize; 2],
    root: u64,
    root_is_direct: bool,
}

impl Heap {
    fn read(read: Reader, layout: Layout, address: u64) -> Result<Self> {
        let Layout { offset_size, length_size } = layout;
        let head = read(address, (22 + 12 * length_size + 3 * offset_size) as u64)?;
        let mut fields = Fields(&head);
        fields.expect("FRHP")?;
        fields.take(3)?;
        ensure!(fields.number(2)? == 0, Unsupported, "the links of a group are compressed");
        fields.take(1)?;
        let largest_object = fields.number(4)?;
        // Statistics, and the books on free space and huge objects.
        fields.take(10 * length_size + 2 * offset_size)?;
        let (width, least_block) = (fields.number(2)?, fields.number(length_size)?);
        let (largest_direct_block, offset_bits) = (fields.number(length_size)?, fields.number(2)?);
        fields.take(2)?;
        let (root, rows) = (fields.number(offset_size)?, fields.number(2)?);
        let row_size = width.checked_mul(least_block);
        ensure!(
            width > 1 && row_size.is_some_and(u64::is_power_of_two),
            Malformed,
            "the heap of a group has rows of {width} blocks of {least_block} bytes"
        );
        let longest = largest_object.min(largest_direct_block.saturating_sub(1));
        let id_sizes = [offset_bits.div_ceil(8) as usize, size_for(longest)];
        let root_is_direct = rows == 0;
        Ok(Self {
            layout,
            width,
            least_block,
            largest_direct_block,
            id_sizes,
            root,
            root_is_direct,
        })
    }

    fn object(&self, read: Reader, id: &[u8]) -> Result<Vec<u8>> {
        let mut fields = Fields(id);
        let first = fields.number(1)?;
        match first >> 4 {
            0 => {}
            // A tiny object is in its ID.
            2 => return Ok(fields.take((first & 0xf) as usize + 1)?.to_vec()),
            _ => return Err(error!(Unsupported, "a link has a name or path of several kilobytes")),
        }
        let (mut offset, length) =
            (fields.number(self.id_sizes[0])?, fields.number(self.id_sizes[1])?);
        let (mut block, mut is_direct) = (self.root, self.root_is_direct);
        let (address_size, row_size) =
            (self.layout.offset_size as u64, self.width * self.least_block);
        while !is_direct {
            let (row, row_start, block_size) = match (offset / row_size).checked_ilog2() {
                None => (0, 0, self.least_block),
                Some(k) => (u64::from(k) + 1, row_size << k, self.least_block << k),
            };
            let entry = row * self.width + (offset - row_start) / block_size;
            // The signature, the version, the heap's address and the block's offset come first.
            let at = 5 + address_size + self.id_sizes[0] as u64 + entry * address_size;
            let pointer = read(block.saturating_add(at), address_size)?;
            block = Fields(&pointer).number(pointer.len())?;
            offset = (offset - row_start) % block_size;
            is_direct = block_size <= self.largest_direct_block;
        }
        read(block.saturating_add(offset), length)
    }
}
