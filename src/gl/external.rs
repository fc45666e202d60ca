//! `GL_EXT_memory_object_fd` and `GL_EXT_semaphore_fd`, which glow does not have.
//!
//! Every `unsafe` block here relies on the context being current, with its state saved.

use super::image::Image;
use crate::Result;
use crate::gpu::{Descriptor, Identity, Memory};
use glow::HasContext;
use std::ffi::{CStr, c_void};

const DEDICATED_MEMORY_OBJECT: u32 = 0x9581;
const TILING_TYPES: u32 = 0x9583;
const OPTIMAL_TILING: i32 = 0x9584;
const HANDLE_TYPE_OPAQUE_FD: u32 = 0x9586;
const LAYOUT_GENERAL: u32 = 0x958d;
const DEVICE_UUID: u32 = 0x9597;
const DRIVER_UUID: u32 = 0x9598;

pub(super) type Loader<'a> = &'a mut dyn FnMut(&CStr) -> *const c_void;
type Synchronise = extern "system" fn(u32, u32, *const u32, u32, *const u32, *const u32);

/// A struct of the functions of an extension, and `load`, which gives `None` if it is missing.
macro_rules! extension {
    ($name:ident, $extension:literal: $($field:ident = $symbol:literal as $type:ty,)+) => {
        pub(super) struct $name { $($field: $type,)+ }

        impl $name {
            pub fn load(gl: &glow::Context, load: Loader) -> Option<Self> {
                gl.supported_extensions().get($extension)?;
                // SAFETY: these are the signatures of the specification, and null becomes `None`.
                Some(Self { $($field: unsafe { std::mem::transmute::<*const c_void, Option<$type>>(load($symbol)) }?,)+ })
            }
        }
    };
}

extension!(MemoryObjects, "GL_EXT_memory_object_fd":
    get_bytes = c"glGetUnsignedBytevEXT" as extern "system" fn(u32, *mut u8),
    get_indexed_bytes = c"glGetUnsignedBytei_vEXT" as extern "system" fn(u32, u32, *mut u8),
    create = c"glCreateMemoryObjectsEXT" as extern "system" fn(i32, *mut u32),
    set = c"glMemoryObjectParameterivEXT" as extern "system" fn(u32, u32, *const i32),
    import = c"glImportMemoryFdEXT" as extern "system" fn(u32, u64, u32, i32),
    store = c"glTexStorageMem2DEXT" as extern "system" fn(u32, i32, u32, i32, i32, u32, u64),
    delete = c"glDeleteMemoryObjectsEXT" as extern "system" fn(i32, *const u32),
);

extension!(SemaphoreObjects, "GL_EXT_semaphore_fd":
    create = c"glGenSemaphoresEXT" as extern "system" fn(i32, *mut u32),
    import = c"glImportSemaphoreFdEXT" as extern "system" fn(u32, u32, i32),
    signal = c"glSignalSemaphoreEXT" as Synchronise,
    wait = c"glWaitSemaphoreEXT" as Synchronise,
    delete = c"glDeleteSemaphoresEXT" as extern "system" fn(i32, *const u32),
);

/// A texture on imported memory.
pub(super) struct Imported {
    pub image: Image,
    memory: u32,
}

impl MemoryObjects {
    pub fn identity(&self) -> Identity {
        let (mut device, mut driver) = ([0; 16], [0; 16]);
        (self.get_indexed_bytes)(DEVICE_UUID, 0, device.as_mut_ptr());
        (self.get_bytes)(DRIVER_UUID, driver.as_mut_ptr());
        [device, driver]
    }

    /// OpenGL takes the descriptors over, and closes them. Its default tiling is the optimal one.
    pub fn import(
        &self,
        gl: &glow::Context,
        memories: [Memory; 3],
        size: [u32; 2],
        formats: [u32; 3],
    ) -> Result<[Imported; 3]> {
        let can_tile = formats.into_iter().all(|format| has_optimal_tiling(gl, format));
        ensure!(can_tile, Unsupported, "OpenGL cannot import images with optimal tiling");
        let images = [Image::new(gl)?, Image::new(gl)?, Image::new(gl)?];
        let (mut all, mut have_storage) = (images.map(|image| Imported { image, memory: 0 }), true);
        for ((Imported { image, memory }, from), format) in
            all.iter_mut().zip(memories).zip(formats)
        {
            (self.create)(1, memory);
            (self.set)(*memory, DEDICATED_MEMORY_OBJECT, &1);
            (self.import)(*memory, from.bytes, HANDLE_TYPE_OPAQUE_FD, from.file.into_raw());
            image.bind(gl);
            (self.store)(glow::TEXTURE_2D, 1, format, size[0] as i32, size[1] as i32, *memory, 0);
            have_storage &= unsafe {
                gl.get_tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_IMMUTABLE_FORMAT)
            } != 0;
        }
        if !have_storage {
            all.iter().for_each(|imported| self.delete(gl, imported));
            forget_errors(gl);
            return Err(error!(
                Device,
                "OpenGL could not import images of {}x{}", size[0], size[1]
            ));
        }
        Ok(all)
    }

    pub fn delete(&self, gl: &glow::Context, imported: &Imported) {
        imported.image.delete(gl);
        (self.delete)(1, &imported.memory);
    }
}

impl SemaphoreObjects {
    pub fn import(&self, file: Descriptor) -> u32 {
        let mut semaphore = 0;
        (self.create)(1, &mut semaphore);
        (self.import)(semaphore, HANDLE_TYPE_OPAQUE_FD, file.into_raw());
        semaphore
    }

    pub fn signal(&self, semaphore: u32, images: &[Imported; 3]) {
        synchronise(self.signal, semaphore, images);
    }

    pub fn wait(&self, semaphore: u32, images: &[Imported; 3]) {
        synchronise(self.wait, semaphore, images);
    }

    pub fn delete(&self, semaphore: u32) {
        (self.delete)(1, &semaphore);
    }
}

/// What has failed on our side is no concern of the host's.
pub(super) fn forget_errors(gl: &glow::Context) {
    (0..16).find(|_| unsafe { gl.get_error() } == glow::NO_ERROR);
}

/// A driver that cannot say is believed to have it; the test pattern then decides.
fn has_optimal_tiling(gl: &glow::Context, format: u32) -> bool {
    let mut tilings = [0; 4];
    if gl.supported_extensions().contains("GL_ARB_internalformat_query2") {
        unsafe {
            gl.get_internal_format_i32_slice(glow::TEXTURE_2D, format, TILING_TYPES, &mut tilings)
        };
    }
    tilings[0] == 0 || tilings.contains(&OPTIMAL_TILING)
}

fn synchronise(call: Synchronise, semaphore: u32, images: &[Imported; 3]) {
    let textures = images.each_ref().map(|imported| imported.image.0.0.get());
    call(semaphore, 0, std::ptr::null(), 3, textures.as_ptr(), [LAYOUT_GENERAL; 3].as_ptr());
}
