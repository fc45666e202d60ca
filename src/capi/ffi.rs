//! The panic barrier, and every use of a caller's pointer.

use super::float_environment::Restore;
use super::library::{self, lrv_status};
use crate::Result;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

/// Runs the body of an export in the default floating-point environment, and turns an error or a
/// panic into a status.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> lrv_status {
    let _restore = Restore::after_switching();
    let _inside = library::enter();
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => library::LRV_OK,
        Ok(Err(error)) => library::fail(library::status_of(error.kind()), &error.to_string()),
        Err(panic) => {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            library::fail(
                library::LRV_ERROR_INTERNAL,
                &format!("internal error: {}", text.unwrap_or("unknown")),
            )
        }
    }
}

/// A pointer from C. The header's preamble is the caller's promise that it is null or valid.
#[repr(transparent)]
pub struct In<T>(*const T);

/// The same, for writing. What it points to need not be initialised.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Clone for In<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for In<T> {}

impl<T> In<T> {
    pub(super) const NULL: Self = Self(std::ptr::null());

    /// Points into `items`, which the handle that it is handed out with must keep alive.
    pub(super) fn to(items: &[T]) -> Self {
        if items.is_empty() { Self::NULL } else { Self(items.as_ptr()) }
    }

    pub(super) fn cast<U>(self) -> In<U> {
        In(self.0.cast())
    }

    pub(super) fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub(super) fn optional<'a>(self) -> Option<&'a T> {
        // SAFETY: the caller's promise.
        unsafe { self.0.as_ref() }
    }

    pub(super) fn get<'a>(self, name: &str) -> Result<&'a T> {
        self.optional().ok_or_else(|| error!(Argument, "{name} is null"))
    }

    /// `count` groups of `N`. The pointer may be null if there are none.
    pub(super) fn rows<'a, const N: usize>(self, count: i64, name: &str) -> Result<&'a [[T; N]]> {
        let count = checked_length::<[T; N]>(self.0.cast(), count, name)?;
        // SAFETY: the caller's promise.
        Ok(if count == 0 {
            &[]
        } else {
            unsafe { std::slice::from_raw_parts(self.0.cast(), count) }
        })
    }

    pub(super) fn slice<'a>(self, count: i64, name: &str) -> Result<&'a [T]> {
        Ok(self.rows::<1>(count, name)?.as_flattened())
    }

    /// `None` for null.
    pub(super) fn optional_slice<'a>(self, count: i64, name: &str) -> Result<Option<&'a [T]>> {
        (!self.is_null()).then(|| self.slice(count, name)).transpose()
    }

    pub(super) fn array<const N: usize>(self, name: &str) -> Result<[T; N]>
    where
        T: Copy,
    {
        Ok(self.rows(1, name)?[0])
    }
}

impl In<c_char> {
    pub(super) fn of(text: &CStr) -> Self {
        Self(text.as_ptr())
    }

    /// `None` for null or an empty string, as Fortran has no null.
    fn c_str<'a>(self) -> Option<&'a CStr> {
        // SAFETY: the caller's promise.
        (!self.0.is_null())
            .then(|| unsafe { CStr::from_ptr(self.0) })
            .filter(|text| !text.is_empty())
    }

    pub(super) fn optional_text<'a>(self, name: &str) -> Result<Option<&'a str>> {
        self.c_str()
            .map(CStr::to_str)
            .transpose()
            .map_err(|_| error!(Argument, "{name} is not UTF-8"))
    }

    pub(super) fn text<'a>(self, name: &str) -> Result<&'a str> {
        self.optional_text(name)?.ok_or_else(|| error!(Argument, "{name} is null or empty"))
    }

    pub(super) fn optional_path(self) -> Option<PathBuf> {
        #[cfg(unix)]
        let path = |text: &CStr| {
            <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into()
        };
        // UTF-8, whatever the code page.
        #[cfg(not(unix))]
        let path = |text: &CStr| text.to_string_lossy().into_owned().into();
        self.c_str().map(path)
    }

    pub(super) fn path(self) -> Result<PathBuf> {
        self.optional_path().ok_or_else(|| error!(Argument, "path is null or empty"))
    }
}

impl<T> Out<T> {
    pub(super) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub(super) fn input(&self) -> In<T> {
        In(self.0)
    }

    /// Fails early, before work is done for nothing.
    pub(super) fn require(&self, name: &str) -> Result<()> {
        checked_length(self.0, 1, name).map(drop)
    }

    pub(super) fn set(self, value: T, name: &str) -> Result<()> {
        self.require(name)?;
        // SAFETY: the caller's promise.
        unsafe { self.0.write(value) };
        Ok(())
    }

    /// Writes `values`, unless the pointer is null.
    pub(super) fn fill(self, values: impl IntoIterator<Item = T>) {
        for (index, value) in values.into_iter().enumerate().take_while(|_| !self.0.is_null()) {
            // SAFETY: the caller's promise.
            unsafe { self.0.add(index).write_unaligned(value) };
        }
    }

    /// Destroys a handle made by [`Out::create`]; null is fine.
    pub(super) fn free(self) {
        guard(|| {
            // SAFETY: the caller's promise.
            drop((!self.0.is_null()).then(|| unsafe { Box::from_raw(self.0) }));
            Ok(())
        });
    }
}

impl<T> Out<Out<T>> {
    /// The whole body of a function that makes a handle.
    pub(super) fn create(self, make: impl FnOnce() -> Result<T>) -> lrv_status {
        guard(|| {
            self.require("the pointer for the result")?;
            self.set(Out(Box::into_raw(Box::new(make()?))), "result")
        })
    }
}

fn checked_length<T>(pointer: *const T, count: i64, name: &str) -> Result<usize> {
    let fits = (0..=i64::MAX / size_of::<T>().max(1) as i64).contains(&count);
    ensure!(fits, Argument, "the length of {name}, {count}, is out of range");
    ensure!(count == 0 || !pointer.is_null(), Argument, "{name} is null");
    ensure!(count == 0 || pointer.is_aligned(), Argument, "{name} is not aligned");
    Ok(count as usize)
}

/// A struct whose first member is its size, as an `int64_t`, and that may grow at its end.
///
/// # Safety
/// It starts as said, and any bytes are a value of it.
pub(super) unsafe trait Sized: Copy {
    const NAME: &str;
    /// Its size in the first release. Programs built then pass this.
    const FIRST_SIZE: usize;
}

/// Implements [`Sized`].
macro_rules! sized {
    ($($type:ident = $first_size:literal),+) => {$(
        // SAFETY: it holds only numbers and raw pointers.
        unsafe impl $crate::capi::ffi::Sized for $type {
            const NAME: &str = stringify!($type);
            const FIRST_SIZE: usize = $first_size;
        }
        const _: () = assert!(std::mem::offset_of!($type, size) == 0 && size_of::<$type>() >= $first_size);
    )+};
}
pub(super) use sized;

fn checked_size<T: Sized>(size: i64) -> Result<usize> {
    let sound = (T::FIRST_SIZE as i64..=1 << 16).contains(&size) && size % 8 == 0;
    ensure!(
        sound,
        Argument,
        "the size of {}, {size}, is not that of any release; was it initialised?",
        T::NAME
    );
    Ok(size as usize)
}

/// The caller's struct, with defaults for what is newer than the caller, or for all if it is null.
pub(super) fn read_sized<T: Sized + Default>(pointer: In<T>) -> Result<T> {
    let mut value = T::default();
    if let Some(&size) = pointer.cast::<i64>().optional() {
        let (size, known) = (checked_size::<T>(size)?, size_of::<T>());
        // SAFETY: the caller has `size` bytes, and any bytes are a `T`.
        let newer = unsafe {
            std::ptr::copy_nonoverlapping(
                pointer.0.cast::<u8>(),
                (&raw mut value).cast(),
                size.min(known),
            );
            std::slice::from_raw_parts(
                pointer.0.cast::<u8>().add(size.min(known)),
                size.saturating_sub(known),
            )
        };
        ensure!(
            newer.iter().all(|&byte| byte == 0),
            Unsupported,
            "{} sets options that this release of lrvis does not have",
            T::NAME
        );
    }
    Ok(value)
}

/// Writes as much of `value` as the caller's `size` has room for, and zeros after it.
pub(super) fn write_sized<T: Sized>(pointer: Out<T>, size: i64, value: T) -> Result<()> {
    pointer.require(T::NAME)?;
    let (length, bytes) = (checked_size::<T>(size)?, pointer.0.cast::<u8>());
    // SAFETY: the caller has `size` bytes.
    unsafe {
        bytes.write_bytes(0, length);
        std::ptr::copy_nonoverlapping((&raw const value).cast(), bytes, length.min(size_of::<T>()));
        bytes.cast::<i64>().write(size);
    }
    Ok(())
}

/// The entry of `table` for an integer from C.
pub(super) fn choose<T: Copy>(value: i32, table: &[(i32, T)], name: &str) -> Result<T> {
    let found = table.iter().find(|(number, _)| *number == value);
    found.map(|(_, entry)| *entry).ok_or_else(|| error!(Argument, "{value} is not a known {name}"))
}

/// A count or an index from C.
pub(super) fn natural(value: impl Into<i64>, name: &str) -> Result<usize> {
    let value = value.into();
    usize::try_from(value).map_err(|_| error!(Argument, "{name}, {value}, is negative"))
}

/// The entry of `items` at an index from C.
pub(super) fn entry<'a, T>(items: &'a [T], index: i64, name: &str) -> Result<&'a T> {
    items
        .get(natural(index, name)?)
        .ok_or_else(|| error!(Argument, "there is no {name} {index}, of {}", items.len()))
}

/// `text` for C, less any NUL.
pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_also_on_a_worker() {
        let statuses =
            [guard(|| panic!("here")), guard(|| crate::base::runtime::run(|_| panic!("there")))];
        assert_eq!(statuses, [library::LRV_ERROR_INTERNAL; 2]);
        assert_eq!(library::lrv_last_error().text("error").unwrap(), "internal error: there");
    }
}
