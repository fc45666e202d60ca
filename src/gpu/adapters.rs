//! The adapters of this machine, and the order in which they are tried.

use crate::Result;
use std::fmt;
use wgpu::DeviceType;

/// What launchers set to a process's number on its machine.
const LOCAL_RANK_VARIABLES: [&str; 7] = [
    "OMPI_COMM_WORLD_LOCAL_RANK",
    "MPI_LOCALRANKID",
    "MV2_COMM_WORLD_LOCAL_RANK",
    "PMI_LOCAL_RANK",
    "PALS_LOCAL_RANKID",
    "FLUX_TASK_LOCAL_ID",
    "SLURM_LOCALID",
];

/// What sort of thing an [`Adapter`] is, from the most to the least preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AdapterKind {
    /// A card with memory of its own.
    Discrete,
    /// A GPU that is part of the processor.
    Integrated,
    /// A virtual GPU, or one that does not say.
    Other,
    /// A driver that runs on the CPU.
    Software,
}

impl fmt::Display for AdapterKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A GPU, or a software driver that stands in for one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// Its place in [`Device::adapters`](crate::Device::adapters).
    pub index: usize,
    /// What its driver calls it.
    pub name: String,
    /// What sort it is.
    pub kind: AdapterKind,
    /// The graphics interface, the driver and its version.
    pub driver: String,
}

pub(super) struct Candidate {
    pub adapter: Adapter,
    pub handle: wgpu::Adapter,
}

fn kind_of(handle: &wgpu::Adapter) -> AdapterKind {
    match handle.get_info().device_type {
        DeviceType::DiscreteGpu => AdapterKind::Discrete,
        DeviceType::IntegratedGpu => AdapterKind::Integrated,
        DeviceType::Cpu => AdapterKind::Software,
        _ => AdapterKind::Other,
    }
}

/// Best first.
pub(super) fn candidates() -> Vec<Candidate> {
    let backends = wgpu::Backends::PRIMARY;
    // The validation layer is the user's to turn on, also in a debug build.
    let flags = wgpu::InstanceFlags::empty().with_env();
    let descriptor = wgpu::InstanceDescriptor {
        backends,
        flags,
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let instance = super::vulkan::windowless_instance(flags)
        .unwrap_or_else(|| wgpu::Instance::new(descriptor));
    let mut handles = pollster::block_on(instance.enumerate_adapters(backends));
    handles.sort_by_key(kind_of);
    let describe = |(index, handle): (usize, wgpu::Adapter)| {
        let info = handle.get_info();
        let driver = format!("{:?}, {} {}", info.backend, info.driver, info.driver_info);
        let (name, kind, driver) = (info.name, kind_of(&handle), driver.trim().into());
        Candidate { adapter: Adapter { index, name, kind, driver }, handle }
    };
    handles.into_iter().enumerate().map(describe).collect()
}

pub(crate) fn adapters() -> Vec<Adapter> {
    candidates().into_iter().map(|candidate| candidate.adapter).collect()
}

/// On Linux a GPU has a device file. Without one, there is no need to load Vulkan, whose drivers are
/// slow to start and may print, unless the user points to a driver.
fn may_have_hardware() -> bool {
    let files = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0"];
    !cfg!(target_os = "linux")
        || files.iter().any(|file| std::path::Path::new(file).exists())
        || ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].iter().any(|name| variable(name).is_some())
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}

/// The adapters that will do, in the order in which they are tried.
#[derive(Default)]
pub(crate) struct Ranking {
    pub(super) candidates: Vec<Candidate>,
    /// So many of them, the first, are equally good.
    pub(super) equals: usize,
    /// Why the first is first, or why there is none.
    pub reason: String,
}

impl Ranking {
    /// `wanted`, or else `LRVIS_ADAPTER`, is an index or part of a name. Software drivers count if they
    /// are wanted so, or if `software`.
    pub fn new(wanted: Option<&str>, software: bool) -> Result<Self> {
        let given = wanted.filter(|text| !text.trim().is_empty());
        let (source, wanted) = match given {
            Some(text) => ("asked for", Some(text.to_owned())),
            None => ("set in LRVIS_ADAPTER", variable("LRVIS_ADAPTER")),
        };
        let (mut candidates, mut reason);
        if let Some(wanted) = wanted {
            candidates = matching(wanted.trim())?;
            reason = format!("\"{wanted}\" was {source}");
        } else {
            candidates = if software || may_have_hardware() { self::candidates() } else { vec![] };
            candidates.retain(|found| software || found.adapter.kind != AdapterKind::Software);
            reason = match candidates.first().map(|first| first.adapter.kind) {
                None | Some(AdapterKind::Software) => "there is no hardware GPU".into(),
                Some(kind) => format!("no adapter is of a better kind than {kind}"),
            };
        }
        let is_best = |found: &&Candidate| found.adapter.kind == candidates[0].adapter.kind;
        let mut equals = candidates.iter().take_while(is_best).count();
        let rank =
            LOCAL_RANK_VARIABLES.iter().find_map(|name| variable(name)?.parse::<usize>().ok());
        if let Some(rank) = rank.filter(|_| equals > 1) {
            candidates[..equals].rotate_left(rank % equals);
            reason += &format!(", and local rank {rank} takes its turn among {equals}");
            equals = 1;
        }
        Ok(Self { candidates, equals, reason })
    }
}

fn matching(wanted: &str) -> Result<Vec<Candidate>> {
    let mut found = candidates();
    let all: Vec<_> =
        found.iter().map(|one| format!("{}: {}", one.adapter.index, one.adapter.name)).collect();
    // A number as large as 4090 is part of a name.
    match wanted.parse::<usize>().ok().filter(|&index| index < 100) {
        Some(index) => found.retain(|one| one.adapter.index == index),
        None => {
            found.retain(|one| one.adapter.name.to_lowercase().contains(&wanted.to_lowercase()))
        }
    }
    let all = if all.is_empty() { "none".into() } else { all.join("; ") };
    ensure!(
        !found.is_empty(),
        Argument,
        "there is no adapter \"{wanted}\"; this machine has {all}"
    );
    Ok(found)
}
