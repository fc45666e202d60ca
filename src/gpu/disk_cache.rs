//! Keeps compiled shaders from one run to the next. A file is the driver's bytes, then their CRC-32.
#![allow(unsafe_code)]

use std::io::Write;
use std::path::PathBuf;

/// A larger cache is begun anew, as nothing is ever taken out of one.
const GREATEST_SIZE: usize = 64 << 20;

pub(super) struct DiskCache {
    pub cache: wgpu::PipelineCache,
    folder: PathBuf,
    name: String,
}

fn usual_folder() -> Option<PathBuf> {
    let path = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = match cfg!(windows) {
        true => path("LOCALAPPDATA"),
        false => path("XDG_CACHE_HOME").or_else(|| Some(path("HOME")?.join(".cache"))),
    };
    Some(caches?.join("lrvis"))
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

impl DiskCache {
    /// Software drivers put nothing into a cache, so they get one only where `LRVIS_CACHE` says.
    pub fn open(
        device: &wgpu::Device,
        info: &wgpu::AdapterInfo,
        is_software: bool,
    ) -> Option<Self> {
        let folder = match std::env::var_os("LRVIS_CACHE") {
            Some(given) => Some(PathBuf::from(given)).filter(|path| !path.as_os_str().is_empty()),
            None => usual_folder().filter(|_| !is_software),
        }?;
        let has_caches = device.features().contains(wgpu::Features::PIPELINE_CACHE);
        let name = wgpu::util::pipeline_cache_key(info).filter(|_| has_caches)?;
        let stored = std::fs::read(folder.join(&name)).unwrap_or_default();
        let data = (stored.split_last_chunk())
            .filter(|(data, sum)| data.len() <= GREATEST_SIZE && checksum(data) == **sum)
            .map(|(data, _)| data);
        log::info!(
            "{} bytes of compiled shaders in {}",
            data.map_or(0, <[u8]>::len),
            folder.display()
        );
        let described = wgpu::PipelineCacheDescriptor { label: None, data, fallback: true };
        // SAFETY: the data is whole and came from `get_data`; wgpu checks that it was this driver's.
        Some(Self { cache: unsafe { device.create_pipeline_cache(&described) }, folder, name })
    }

    /// The file is replaced whole, as other processes may be reading it.
    pub fn save(&self) {
        let Some(data) = self.cache.get_data() else { return };
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(&self.folder)?;
            let mut draft = tempfile::NamedTempFile::new_in(&self.folder)?;
            draft.write_all(&data)?;
            draft.write_all(&checksum(&data))?;
            Ok(draft.persist(self.folder.join(&self.name)).map(drop)?)
        };
        if let Err(cause) = write() {
            log::info!("compiled shaders are not kept in {}: {cause}", self.folder.display());
        }
    }
}
