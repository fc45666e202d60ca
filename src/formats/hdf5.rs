//! Reading HDF5 piece by piece, with bounds on what a damaged file can cost.

mod dense;
mod links;

use crate::limits::MAX_UNPACKED_BYTES;
use crate::{Error, Result};
use hdf5_pure::{FormatError, ReadSeekSource, Source};
use links::{Layout, Target};
use parking_lot::{Mutex, RwLock};
use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";
/// A user block before the signature has this length, or twice that, and so on.
const LEAST_USER_BLOCK: u64 = 512;
/// Soft links on the way to one object; the HDF5 library's own limit.
const MAX_SOFT_LINKS: usize = 16;

/// How many times over one task may read the file. Links can make a small file look endless.
const PASSES: u64 = 64;
/// What a read counts as besides its length, in bytes.
const READ_COST: u64 = 64;

impl From<hdf5_pure::Error> for Error {
    fn from(cause: hdf5_pure::Error) -> Self {
        let cause = match cause {
            hdf5_pure::Error::Format(cause) => describe(cause),
            cause => cause.to_string(),
        };
        error!(Malformed, "the HDF5 data cannot be read: {cause}")
    }
}

/// Whether `bytes` are HDF5, or as much of it as has the signature.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    matches!(find_signature(&mut Cursor::new(bytes)), Ok(Some(_)))
}

/// Whether `file` is HDF5, and no pipe. It is left at its start.
pub(super) fn is_on_disk(file: &mut std::fs::File) -> Result<bool> {
    if !file.metadata()?.is_file() {
        return Ok(false);
    }
    let found = find_signature(file)?;
    file.rewind()?;
    Ok(found.is_some())
}

fn find_signature(reader: &mut (impl Read + Seek)) -> Result<Option<u64>> {
    let (size, mut offset, mut found) = (reader.seek(SeekFrom::End(0))?, 0, [0; SIGNATURE.len()]);
    while size.saturating_sub(offset) >= found.len() as u64 {
        reader.seek(SeekFrom::Start(offset))?;
        reader.read_exact(&mut found)?;
        if found == *SIGNATURE {
            return Ok(Some(offset));
        }
        offset = (2 * offset).max(LEAST_USER_BLOCK);
    }
    Ok(None)
}

/// The file as `hdf5-pure` sees it.
struct Metered {
    bytes: Box<dyn Source + Send + Sync>,
    /// Where the signature is.
    start: u64,
    /// Where the superblock says that it is. The two differ if a user block was added or cut off
    /// later, so the file is shown moved by the difference, and its user block as zeros.
    base: u64,
    allowance: AtomicU64,
    /// `hdf5-pure` cannot list an old-style group with a soft link, whose address is undefined.
    /// At these offsets it is shown the address of the root instead.
    stand_ins: RwLock<BTreeMap<u64, u8>>,
}

struct Shared(Arc<Metered>);

impl Source for Shared {
    fn len(&self) -> u64 {
        (self.0.bytes.len() - self.0.start).saturating_add(self.0.base)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), FormatError> {
        let Metered { bytes, start, base, allowance, stand_ins } = &*self.0;
        let pay = |left: u64| left.checked_sub(READ_COST + buffer.len() as u64);
        if allowance.fetch_update(Relaxed, Relaxed, pay).is_err() {
            return Err(FormatError::Source(
                "its links lead to the same data over and over".into(),
            ));
        }
        let Some(address) = offset.checked_sub(*base) else {
            buffer.fill(0);
            return Ok(());
        };
        bytes.read_at(address.saturating_add(*start), buffer)?;
        for (at, &byte) in stand_ins.read().range(address..address + buffer.len() as u64) {
            buffer[(at - address) as usize] = byte;
        }
        Ok(())
    }
}

/// The base address in the superblock at `start`.
fn stated_base(bytes: &impl Source, start: u64) -> Result<u64> {
    let mut head = [0; 36];
    bytes.read_at(start, &mut head).map_err(hdf5_pure::Error::Format)?;
    let (size, at) = match head[SIGNATURE.len()] {
        0 => (head[13], 24),
        1 => (head[13], 28),
        _ => (head[9], 12),
    };
    let base = links::little_endian(&head[at..][..usize::from(size).min(8)]);
    ensure!(
        base == 0 || (base >= LEAST_USER_BLOCK && base.is_power_of_two()),
        Malformed,
        "offset {start}: the HDF5 base address {base} is not the length of a user block"
    );
    Ok(base)
}

/// A group of an [`Hdf5`] file.
#[derive(Clone)]
pub(super) struct Group {
    handle: hdf5_pure::Group,
    address: u64,
    /// By hard links, with a slash at the end.
    path: Arc<str>,
}

/// An array of an [`Hdf5`] file.
#[derive(Clone)]
pub(super) struct Dataset(hdf5_pure::Dataset);

impl Dataset {
    /// The number of items.
    pub fn length(&self) -> Result<u64> {
        Ok(product(self.0.shape()?))
    }
}

#[derive(Clone)]
enum Member {
    Group(Group),
    Dataset(Box<Dataset>),
    Link(Target),
}

/// The members of a group by name.
type Listing = Vec<(String, Member)>;

/// Members by name. One that is a broken link is an error, which matters only if it is needed.
pub(super) type Members<T> = Vec<(String, Result<T>)>;

/// An open HDF5 file. It takes no lock, so a solver may go on adding to it.
pub(super) struct Hdf5 {
    source: Shared,
    layout: Layout,
    root: Group,
    size: u64,
    /// The groups that soft links lead through, by address.
    visited: Mutex<HashMap<u64, Arc<HashMap<String, Member>>>>,
}

impl Hdf5 {
    pub fn open(mut reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        let start = find_signature(&mut reader)?;
        let start = start.ok_or_else(|| error!(Malformed, "there is no HDF5 signature"))?;
        let bytes = ReadSeekSource::new(reader).map_err(hdf5_pure::Error::Format)?;
        let (size, base) = (bytes.len(), stated_base(&bytes, start)?);
        let source = Shared(Arc::new(Metered {
            bytes: Box::new(bytes),
            start,
            base,
            allowance: u64::MAX.into(),
            stand_ins: RwLock::default(),
        }));
        let file = hdf5_pure::File::from_source(Shared(source.0.clone()))?;
        let superblock = file.superblock();
        let stated = superblock.eof_address.saturating_sub(base).saturating_add(start);
        ensure!(
            stated <= size,
            Malformed,
            "offset {size}: the HDF5 file is cut short; it should have {stated} bytes"
        );
        let layout = Layout {
            offset_size: superblock.offset_size.into(),
            length_size: superblock.length_size.into(),
        };
        let address = superblock.root_group_address.saturating_sub(base);
        let root = Group { handle: file.root(), address, path: "/".into() };
        Ok(Self { source, layout, root, size, visited: Mutex::default() })
    }

    /// Renews the allowance of reading. Call it before each pass over the file or a part of it.
    pub fn start_task(&self) {
        self.source.0.allowance.store(self.size.saturating_mul(PASSES).max(1 << 22), Relaxed);
    }

    pub fn root(&self) -> &Group {
        &self.root
    }

    /// The groups in `parent`, and those that its soft links lead to.
    pub fn groups(&self, parent: &Group) -> Result<Members<Group>> {
        let group = |member| if let Member::Group(group) = member { Some(group) } else { None };
        Ok(self.followed(parent, self.list(parent, true, false)?, group))
    }

    /// The datasets in `parent`, and those that its soft links lead to.
    pub fn datasets(&self, parent: &Group) -> Result<Members<Dataset>> {
        let dataset = |member| if let Member::Dataset(data) = member { Some(*data) } else { None };
        Ok(self.followed(parent, self.list(parent, false, true)?, dataset))
    }

    /// The members of `parent` that are links and lead to nothing here.
    pub fn broken_links(&self, parent: &Group) -> Result<Members<()>> {
        Ok(self.followed(parent, self.list(parent, false, false)?, |_| None))
    }

    /// The soft and external links of `parent`, and its `groups` and `datasets` if asked for.
    fn list(&self, parent: &Group, groups: bool, datasets: bool) -> Result<Listing> {
        let (mut listing, mut addresses) = (Listing::new(), HashMap::new());
        // A group's data is read once, but for a few pointers; more means pointers in a circle.
        let left = Cell::new(self.size.saturating_mul(4));
        let read = |address: u64, length: u64| {
            let rest = left.get().checked_sub(length.max(1));
            left.set(rest.ok_or_else(|| error!(Malformed, "a group is larger than the file"))?);
            self.bytes(address, length)
        };
        let links = links::of_group(&read, self.layout, parent.address);
        for link in links.map_err(|error| error.at("the HDF5 data cannot be read"))? {
            if let Some(field) = link.undefined_address {
                let root =
                    self.root.address.to_le_bytes().into_iter().take(self.layout.offset_size);
                self.source.0.stand_ins.write().extend((field..).zip(root));
            }
            match link.target {
                Target::Hard(address) => drop(addresses.insert(link.name, address)),
                target => listing.push((link.name, Member::Link(target))),
            }
        }
        if groups {
            for (name, handle) in parent.handle.iter_groups()? {
                let Some(&address) = addresses.get(&name) else { continue };
                let path = format!("{}{name}/", parent.path).into();
                listing.push((name, Member::Group(Group { handle, address, path })));
            }
        }
        if datasets {
            let member = |(name, data)| (name, Member::Dataset(Box::new(Dataset(data))));
            listing.extend(parent.handle.iter_datasets()?.map(member));
        }
        Ok(listing)
    }

    fn bytes(&self, address: u64, length: u64) -> Result<Vec<u8>> {
        ensure!(
            address.saturating_add(length) <= self.size,
            Malformed,
            "{length} bytes at address {address} are past the end of the file"
        );
        let mut bytes = super::input::try_with_capacity(length as usize)?;
        bytes.resize(length as usize, 0);
        let read = self.source.read_at(address.saturating_add(self.source.0.base), &mut bytes);
        read.map(|()| bytes).map_err(|cause| error!(Malformed, "{}", describe(cause)))
    }

    /// What `keep` makes of the members of `listing`, once its links are followed.
    fn followed<T>(
        &self,
        parent: &Group,
        listing: Listing,
        keep: impl Fn(Member) -> Option<T>,
    ) -> Members<T> {
        let follow = |(name, member): (String, Member)| {
            let found = self.follow(parent, member, &mut 0);
            let found = found.map_err(|error| error.at(format_args!("{}{name}", parent.path)));
            Some((name, found.map(&keep).transpose()?))
        };
        listing.into_iter().filter_map(follow).collect()
    }

    /// `member` of `parent`, or what it leads to. `count` is the soft links passed so far.
    fn follow(&self, parent: &Group, member: Member, count: &mut usize) -> Result<Member> {
        let path = match member {
            Member::Link(Target::Soft(path)) => path,
            Member::Link(Target::External { file, path }) => {
                return Err(error!(
                    Unsupported,
                    "an external link leads to {path:?} in {file:?}; copy that into this file"
                ));
            }
            Member::Link(_) => return Err(error!(Unsupported, "a link is of a user-defined type")),
            object => return Ok(object),
        };
        *count += 1;
        ensure!(
            *count <= MAX_SOFT_LINKS,
            Malformed,
            "soft links lead in a circle, or more than {MAX_SOFT_LINKS} follow one another"
        );
        let dangling = || error!(Malformed, "a soft link leads to {path:?}, which does not exist");
        let mut found =
            Member::Group(if path.starts_with('/') { &self.root } else { parent }.clone());
        for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
            let Member::Group(group) = found else { return Err(dangling()) };
            let member = self.visit(&group)?.get(name).ok_or_else(dangling)?.clone();
            found = self.follow(&group, member, count)?;
        }
        Ok(found)
    }

    fn visit(&self, group: &Group) -> Result<Arc<HashMap<String, Member>>> {
        let mut visited = self.visited.lock();
        if let Some(members) = visited.get(&group.address) {
            return Ok(members.clone());
        }
        let members = Arc::new(self.list(group, true, true)?.into_iter().collect());
        Ok(visited.entry(group.address).or_insert(members).clone())
    }

    pub fn reals(&self, Dataset(dataset): &Dataset) -> Result<Vec<f64>> {
        self.check_size(dataset, size_of::<f64>() as u64)?;
        Ok(dataset.read_f64()?)
    }

    /// The characters in `dataset`, without any NUL at the end.
    pub fn text(&self, Dataset(dataset): &Dataset) -> Result<Vec<u8>> {
        self.check_size(dataset, 1)?;
        let mut text = dataset.read_raw()?;
        while text.pop_if(|byte| *byte == 0).is_some() {}
        Ok(text)
    }

    /// Compressed or unwritten data may be far larger than the file, but not without bound.
    fn check_size(&self, dataset: &hdf5_pure::Dataset, bytes_per_item: u64) -> Result<()> {
        let unpacked = self.size.saturating_mul(super::input::BEST_COMPRESSION as u64);
        let limit = unpacked.min(MAX_UNPACKED_BYTES as u64 / 2).max(self.size);
        let items = product(dataset.shape()?).max(dataset.chunk_shape()?.map_or(0, product));
        let bytes = items.saturating_mul(dataset.element_size()?.max(bytes_per_item));
        ensure!(
            bytes <= limit,
            Limit,
            "an array of {bytes} bytes is past the limit of {limit} for a file of this size"
        );
        Ok(())
    }
}

fn describe(cause: FormatError) -> String {
    match cause {
        FormatError::Source(message) => message,
        cause => cause.to_string(),
    }
}

fn product(shape: Vec<u64>) -> u64 {
    shape.into_iter().fold(1, u64::saturating_mul)
}

/// Those of `members` whose names are numbers, in numerical order.
pub(super) fn numbered<T>(members: Members<T>) -> Result<Vec<(u32, T)>> {
    let number = |(name, item): (String, Result<T>)| {
        name.parse().ok().map(|number| item.map(|item| (number, item)))
    };
    let mut found: Vec<(u32, T)> = members.into_iter().filter_map(number).collect::<Result<_>>()?;
    found.sort_by_key(|(number, _)| *number);
    found.dedup_by_key(|(number, _)| *number);
    Ok(found)
}

/// The contents of a dataset that a test writes.
#[cfg(test)]
#[derive(Clone, Copy)]
pub(super) enum Numbers<'a> {
    Bytes(&'a [u8]),
    Doubles(&'a [f64]),
}

/// A file with datasets at these paths, each within a group. Those of one group follow each other.
#[cfg(test)]
pub(super) fn file_of(datasets: &[(String, Numbers)]) -> Vec<u8> {
    type Entry<'a> = (Vec<&'a str>, Numbers<'a>);

    fn fill(group: &mut hdf5_pure::GroupBuilder, entries: &[Entry], depth: usize) {
        for run in entries.chunk_by(|a, b| a.0[depth] == b.0[depth]) {
            let (path, numbers) = &run[0];
            if path.len() > depth + 1 {
                let mut inner = group.create_group(path[depth]);
                fill(&mut inner, run, depth + 1);
                group.add_group(inner.finish());
                continue;
            }
            match numbers {
                Numbers::Bytes(all) => group.create_dataset(path[depth]).with_u8_data(all),
                Numbers::Doubles(all) => group.create_dataset(path[depth]).with_f64_data(all),
            };
        }
    }

    let entries: Vec<Entry> =
        datasets.iter().map(|(path, numbers)| (path.split('/').collect(), *numbers)).collect();
    let mut file = hdf5_pure::FileBuilder::new();
    for run in entries.chunk_by(|a, b| a.0[0] == b.0[0]) {
        let mut group = file.create_group(run[0].0[0]);
        fill(&mut group, run, 1);
        file.add_group(group.finish());
    }
    file.finish().unwrap()
}
