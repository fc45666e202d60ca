//! `GL_EXT_memory_object_fd` and `GL_EXT_semaphore_fd`, which glow does not have.
//!
//! Every `unsafe` block here relies on the context being current, with its state saved.

use super::image::Image;
use crate::Result;
use crate::gpu::{Identity, Memory};
use glow::HasContext;
use std::ffi::{CStr, c_void};
use std::os::fd::{IntoRawFd, OwnedFd};

const DEDICATED_MEMORY_OBJECT: u32 = 0x9581;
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

    /// OpenGL takes the descriptor over, and closes it. Its default tiling is the optimal one.
    pub fn import(
        &self,
        gl: &glow::Context,
        from: Memory,
        size: [u32; 2],
        format: u32,
    ) -> Result<Imported> {
        let (image, mut memory) = (Image::new(gl)?, 0);
        (self.create)(1, &mut memory);
        (self.set)(memory, DEDICATED_MEMORY_OBJECT, &1);
        (self.import)(memory, from.bytes, HANDLE_TYPE_OPAQUE_FD, from.file.into_raw_fd());
        (self.store)(glow::TEXTURE_2D, 1, format, size[0] as i32, size[1] as i32, memory, 0);
        Ok(Imported { image, memory })
    }

    pub fn delete(&self, gl: &glow::Context, imported: &Imported) {
        imported.image.delete(gl);
        (self.delete)(1, &imported.memory);
    }
}

impl SemaphoreObjects {
    pub fn import(&self, file: OwnedFd) -> u32 {
        let mut semaphore = 0;
        (self.create)(1, &mut semaphore);
        (self.import)(semaphore, HANDLE_TYPE_OPAQUE_FD, file.into_raw_fd());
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

fn synchronise(call: Synchronise, semaphore: u32, images: &[Imported; 3]) {
    let textures = images.each_ref().map(|imported| imported.image.0.0.get());
    call(semaphore, 0, std::ptr::null(), 3, textures.as_ptr(), [LAYOUT_GENERAL; 3].as_ptr());
}
