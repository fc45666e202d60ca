//! The links of an HDF5 group. `hdf5-pure` shows only the hard ones, so they are parsed here.
//!
//! Names of structures are those of the HDF5 file format specification. Checksums are left to
//! `hdf5-pure`, and the [`Reader`] ends any walk through pointers that lead in a circle.

use super::dense;
use crate::Result;

/// Types of object header messages.
const LINK_INFO: u64 = 0x02;
const LINK: u64 = 0x06;
const CONTINUATION: u64 = 0x10;
const SYMBOL_TABLE: u64 = 0x11;
/// The cache type of a symbol table entry that is a soft link.
const CACHED_SOFT_LINK: u64 = 2;
/// Bytes of a checksum.
pub(super) const CHECKSUM: usize = 4;

/// Gives a number of bytes from an address, and fails once too many have been asked for.
pub(super) type Reader<'a> = &'a dyn Fn(u64, u64) -> Result<Vec<u8>>;

/// Bytes of an address and of a length in one file.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub offset_size: usize,
    pub length_size: usize,
}

#[derive(Clone)]
pub(super) enum Target {
    /// The address of an object header.
    Hard(u64),
    Soft(String),
    External {
        file: String,
        path: String,
    },
    UserDefined,
}

pub(super) struct Link {
    pub name: String,
    pub target: Target,
    /// Where the unused address of a soft link in a symbol table is stored.
    pub undefined_address: Option<u64>,
}

/// The fields of a structure that are yet to be taken.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| error!(Malformed, "a group's data is cut short"))
    }

    pub fn number(&mut self, size: usize) -> Result<u64> {
        self.take(size).map(little_endian)
    }

    /// An address, unless it is undefined.
    pub fn address(&mut self, layout: Layout) -> Result<Option<u64>> {
        let bytes = self.take(layout.offset_size)?;
        Ok(bytes.iter().any(|&byte| byte != 0xff).then(|| little_endian(bytes)))
    }

    pub fn expect(&mut self, signature: &str) -> Result<()> {
        let found = self.take(signature.len())? == signature.as_bytes();
        ensure!(found, Malformed, "a group's {signature} signature is missing");
        Ok(())
    }
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The text up to the first NUL.
fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

/// The links of the group whose object header is at `address`.
pub(super) fn of_group(read: Reader, layout: Layout, address: u64) -> Result<Vec<Link>> {
    let mut links = Vec::new();
    for (kind, body) in messages(read, layout, address)? {
        let mut fields = Fields(&body);
        match kind {
            LINK => links.push(link_message(&body, layout)?),
            LINK_INFO => {
                let tracks_order = fields.take(2)?[1] & 1 != 0;
                fields.take(if tracks_order { 8 } else { 0 })?;
                if let Some((heap, index)) = fields.address(layout)?.zip(fields.address(layout)?) {
                    links.extend(dense::links(read, layout, heap, index)?);
                }
            }
            _ => {
                let size = layout.offset_size;
                let (tree, heap) = (fields.number(size)?, fields.number(size)?);
                links.extend(symbol_table(read, layout, tree, heap)?);
            }
        }
    }
    Ok(links)
}

/// The types and bodies of those messages of an object header that tell of links.
fn messages(read: Reader, layout: Layout, address: u64) -> Result<Vec<(u64, Vec<u8>)>> {
    let head = read(address, 16)?;
    let (is_new, flags) = (head.starts_with(b"OHDR"), head[5]);
    let has = |flag: u8, bytes: usize| if flags & flag != 0 { bytes } else { 0 };
    // A message starts with its type, its size, and flags that do not matter here.
    let (type_size, flags_size) = if is_new { (1, 1 + has(0x04, 2)) } else { (2, 4) };
    let first = if is_new {
        // Four times and two limits on attributes may come before the size.
        let (at, size) = (address + (6 + has(0x20, 16) + has(0x10, 4)) as u64, 1 << (flags & 3));
        read(at + size, little_endian(&read(at, size)?))?
    } else {
        read(address + 16, little_endian(&head[8..12]))?
    };
    let (mut chunks, mut messages) = (vec![first], Vec::new());
    while let Some(chunk) = chunks.pop() {
        let mut fields = Fields(&chunk);
        while fields.0.len() >= type_size + 2 + flags_size {
            let (kind, size) = (fields.number(type_size)?, fields.number(2)?);
            fields.take(flags_size)?;
            let mut body = Fields(fields.take(size as usize)?);
            match kind {
                LINK | LINK_INFO | SYMBOL_TABLE => messages.push((kind, body.0.to_vec())),
                CONTINUATION => {
                    let at = body.number(layout.offset_size)?;
                    let mut next = read(at, body.number(layout.length_size)?)?;
                    if is_new {
                        next.truncate(next.len().saturating_sub(CHECKSUM));
                        Fields(&next).expect("OCHK")?;
                        next.drain(.."OCHK".len());
                    }
                    chunks.push(next);
                }
                _ => {}
            }
        }
    }
    Ok(messages)
}

pub(super) fn link_message(body: &[u8], layout: Layout) -> Result<Link> {
    let mut fields = Fields(body);
    let flags = fields.take(2)?[1];
    let has = |flag: u8, bytes: usize| if flags & flag != 0 { bytes } else { 0 };
    let kind = fields.number(has(0x08, 1))?;
    // The creation order and the character set.
    fields.take(has(0x04, 8) + has(0x10, 1))?;
    let length = fields.number(1 << (flags & 3))?;
    let name = text(fields.take(length as usize)?);
    let target = if kind == 0 {
        Target::Hard(fields.number(layout.offset_size)?)
    } else {
        let length = fields.number(2)?;
        match (kind, fields.take(length as usize)?) {
            (1, path) => Target::Soft(text(path)),
            (64, [_version, both @ ..]) => {
                let mut parts = both.split(|&byte| byte == 0).map(text);
                let mut next = || parts.next().unwrap_or_default();
                Target::External { file: next(), path: next() }
            }
            _ => Target::UserDefined,
        }
    };
    Ok(Link { name, target, undefined_address: None })
}

/// The links of an old-style group: a version 1 B-tree of entries, whose texts are in a local heap.
fn symbol_table(read: Reader, layout: Layout, tree: u64, heap: u64) -> Result<Vec<Link>> {
    let Layout { offset_size, length_size } = layout;
    let head = read(heap, (8 + 2 * length_size + offset_size) as u64)?;
    let mut fields = Fields(&head);
    fields.expect("HEAP")?;
    fields.take(4)?;
    let (size, _free_list) = (fields.number(length_size)?, fields.take(length_size)?);
    let texts = read(fields.number(offset_size)?, size)?;
    // Entries that shared a text could make a small heap stand for any amount of memory.
    let mut unused = texts.len();
    let mut text_at = |offset: u64| {
        let found = text(texts.get(offset as usize..).unwrap_or_default());
        unused = unused
            .checked_sub(found.chars().count())
            .ok_or_else(|| error!(Malformed, "the names of a group overlap"))?;
        Ok::<_, crate::Error>(found)
    };
    let (mut nodes, mut links) = (vec![tree], Vec::new());
    while let Some(node) = nodes.pop() {
        let head = read(node, 8)?;
        let count = little_endian(&head[6..]);
        if head.starts_with(b"TREE") {
            // Two siblings come first, and then a key before each child.
            let size = length_size + offset_size;
            let pairs = read(node + 8 + 2 * offset_size as u64, count * size as u64)?;
            nodes.extend(pairs.chunks_exact(size).map(|pair| little_endian(&pair[length_size..])));
            continue;
        }
        Fields(&head).expect("SNOD")?;
        let size = length_size + offset_size + 24;
        let entries = read(node + 8, count * size as u64)?;
        for (entry, at) in entries.chunks_exact(size).zip((node + 8..).step_by(size)) {
            let mut fields = Fields(entry);
            let name = text_at(fields.number(length_size)?)?;
            let (address, cache, _reserved) =
                (fields.number(offset_size)?, fields.number(4)?, fields.take(4)?);
            let (target, undefined_address) = match cache {
                CACHED_SOFT_LINK => {
                    (Target::Soft(text_at(fields.number(4)?)?), Some(at + length_size as u64))
                }
                _ => (Target::Hard(address), None),
            };
            links.push(Link { name, target, undefined_address });
        }
    }
    Ok(links)
}
