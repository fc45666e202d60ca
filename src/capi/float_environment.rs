//! Keeps the caller's floating-point settings apart from ours.
//!
//! Solvers trap on NaN and overflow, and set their own rounding or flush-to-zero. Our code needs the
//! default environment. Threads inherit it from their creator, so ours and a driver's get it too.

pub(super) use system::Restore;

#[cfg(not(windows))]
mod system {
    use std::ffi::c_int;

    /// Larger than `fenv_t` on every platform.
    #[repr(C, align(16))]
    struct Environment([u8; 128]);

    unsafe extern "C" {
        fn fegetenv(environment: *mut Environment) -> c_int;
        fn fesetenv(environment: *const Environment) -> c_int;
        #[cfg(target_vendor = "apple")]
        static _FE_DFL_ENV: Environment;
    }

    /// Puts back the environment that it was made in, status flags included, when it is dropped.
    pub struct Restore(Environment);

    impl Restore {
        /// Switches to the default environment.
        pub fn after_switching() -> Self {
            #[cfg(target_vendor = "apple")]
            let default = &raw const _FE_DFL_ENV;
            #[cfg(not(target_vendor = "apple"))]
            let default = std::ptr::without_provenance(usize::MAX);
            let mut saved = Environment([0; 128]);
            // SAFETY: `saved` has room, and `default` is `FE_DFL_ENV`.
            unsafe {
                fegetenv(&mut saved);
                fesetenv(default);
            }
            Self(saved)
        }
    }

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: it came from `fegetenv`.
            unsafe { fesetenv(&self.0) };
        }
    }
}

/// The C runtimes of Windows disagree on `fenv_t`, but all have these.
#[cfg(windows)]
mod system {
    /// The bits for traps, for rounding and for denormals.
    const SETTINGS: u32 = 0x0008_001f | 0x300 | 0x0300_0000;
    /// No traps, to the nearest, and denormals kept.
    const DEFAULT: u32 = 0x0008_001f;

    unsafe extern "C" {
        safe fn _controlfp(new: u32, mask: u32) -> u32;
        safe fn _clearfp() -> u32;
    }

    /// Puts back the settings that it was made in when it is dropped, and clears the status flags.
    pub struct Restore(u32);

    impl Restore {
        /// Switches to the default environment.
        pub fn after_switching() -> Self {
            let saved = _controlfp(0, 0);
            _controlfp(DEFAULT, SETTINGS);
            Self(saved)
        }
    }

    impl Drop for Restore {
        fn drop(&mut self) {
            _clearfp();
            _controlfp(self.0, SETTINGS);
        }
    }
}
