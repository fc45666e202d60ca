//! Status codes, versions, logging, progress and threads.

use super::ffi::{In, c_string, choose, guard, natural};
use crate::ErrorKind;
use parking_lot::RwLock;
use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char, c_void};
use std::sync::{LazyLock, Once};

/// `LRV_OK` or one of `LRV_ERROR_*`. Later releases may add errors.
pub type lrv_status = i32;

/// Success.
pub const LRV_OK: i32 = 0;
/// An argument is null, out of range or makes no sense.
pub const LRV_ERROR_ARGUMENT: i32 = 1;
/// A file could not be read or written.
pub const LRV_ERROR_IO: i32 = 2;
/// Data is malformed or contradicts itself.
pub const LRV_ERROR_MALFORMED: i32 = 3;
/// Data or a request is well formed, but lrvis cannot serve it.
pub const LRV_ERROR_UNSUPPORTED: i32 = 4;
/// Input is past a limit, or memory ran out.
pub const LRV_ERROR_LIMIT: i32 = 5;
/// The GPU is missing, lost or out of memory.
pub const LRV_ERROR_DEVICE: i32 = 6;
/// The progress callback asked to stop.
pub const LRV_ERROR_CANCELLED: i32 = 7;
/// A bug in lrvis. Handles stay valid.
pub const LRV_ERROR_INTERNAL: i32 = 8;

/// The version of this header: 10000 * major + 100 * minor + patch.
pub const LRV_HEADER_VERSION: i32 = 100;

/// Log level: nothing.
pub const LRV_LOG_OFF: i32 = 0;
/// Log level: errors that no status reports.
pub const LRV_LOG_ERROR: i32 = 1;
/// Log level: what was skipped, guessed or fallen back from.
pub const LRV_LOG_WARNING: i32 = 2;
/// Log level: what is being done.
pub const LRV_LOG_INFO: i32 = 3;
/// Log level: details, also from the GPU library.
pub const LRV_LOG_DEBUG: i32 = 4;

/// Gets a message, valid during the call. It may be called on any thread, and on several at once.
pub type lrv_log_callback =
    Option<extern "C" fn(user: *mut c_void, level: i32, message: In<c_char>)>;
/// Gets the fraction of the current stage of work that is done. Returns 0 to go on, else to cancel.
pub type lrv_progress_callback = Option<extern "C" fn(user: *mut c_void, fraction: f64) -> i32>;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn status_of(kind: ErrorKind) -> lrv_status {
    match kind {
        ErrorKind::Argument => LRV_ERROR_ARGUMENT,
        ErrorKind::Io => LRV_ERROR_IO,
        ErrorKind::Malformed => LRV_ERROR_MALFORMED,
        ErrorKind::Unsupported => LRV_ERROR_UNSUPPORTED,
        ErrorKind::Limit => LRV_ERROR_LIMIT,
        ErrorKind::Device => LRV_ERROR_DEVICE,
        ErrorKind::Cancelled => LRV_ERROR_CANCELLED,
    }
}

pub(super) fn fail(status: lrv_status, message: &str) -> lrv_status {
    // The thread may be ending, with a C++ destructor calling us.
    let _ = LAST_ERROR.try_with(|error| error.replace(c_string(message)));
    status
}

/// Marks the thread as being in a call from C, until it is dropped.
pub(super) struct Inside(bool);

impl Drop for Inside {
    fn drop(&mut self) {
        INSIDE.set(self.0);
    }
}

pub(super) fn enter() -> Inside {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(|| {
        if log::set_logger(&Logger).is_ok() {
            log::set_max_level(FALLBACK.filter());
        }
        // Our panics become a status and print nothing; those of a Rust host are left alone.
        let hosts = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            match INSIDE.get() || crate::base::runtime::is_worker() {
                true => log::error!("{panic}"),
                false => hosts(panic),
            }
        }));
    });
    Inside(INSIDE.replace(true))
}

/// The callback, and its user data as an address.
static SINK: RwLock<(lrv_log_callback, usize)> = RwLock::new((None, 0));
static FALLBACK: LazyLock<env_logger::Logger> = LazyLock::new(|| {
    env_logger::Builder::from_env(env_logger::Env::new().filter_or("LRVIS_LOG", "off")).build()
});

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        let (callback, user) = *SINK.read();
        let Some(callback) = callback else { return FALLBACK.log(record) };
        if record.target().starts_with("lrvis") || log::max_level() >= log::Level::Debug {
            let message = c_string(&record.args().to_string());
            callback(
                std::ptr::with_exposed_provenance_mut(user),
                record.level() as i32,
                In::of(&message),
            );
        }
    }

    fn flush(&self) {}
}

/// The version of the library, in the form of `LRV_HEADER_VERSION`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_version() -> i32 {
    LRV_HEADER_VERSION
}

/// The message of the last call on this thread that failed; empty if none has. The library owns it,
/// and it is valid until another call on this thread fails.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_last_error() -> In<c_char> {
    LAST_ERROR.try_with(|error| In::of(&error.borrow())).unwrap_or(In::of(c""))
}

/// Makes `message` this thread's last error, and returns `status`: for the checks of a wrapper.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_set_last_error(status: lrv_status, message: In<c_char>) -> lrv_status {
    fail(status, message.optional_text("message").ok().flatten().unwrap_or_default())
}

/// Sends messages up to `level` (`LRV_LOG_*`) to `callback`, for the whole process. With a null
/// callback, as at the start, they go to standard error only if `LRVIS_LOG` is set, say to `warn`.
/// `user` must stay valid until calls that were running when the callback was replaced have ended.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_set_log_callback(
    callback: lrv_log_callback,
    user: *mut c_void,
    level: i32,
) -> lrv_status {
    guard(|| {
        let levels = [LRV_LOG_OFF, LRV_LOG_ERROR, LRV_LOG_WARNING, LRV_LOG_INFO, LRV_LOG_DEBUG];
        let filter = choose(
            level,
            &levels.into_iter().zip(log::LevelFilter::iter()).collect::<Vec<_>>(),
            "log level",
        )?;
        *SINK.write() = (callback, user.expose_provenance());
        log::set_max_level(if callback.is_some() { filter } else { FALLBACK.filter() });
        Ok(())
    })
}

/// Sets what long calls on this thread report to; null removes it. The callback runs on this thread,
/// when a stage of work starts and about ten times a second. It must not call lrvis.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_set_progress_callback(
    callback: lrv_progress_callback,
    user: *mut c_void,
) -> lrv_status {
    guard(|| {
        crate::set_progress_callback(
            callback.map(|report| Box::new(move |fraction| report(user, fraction) == 0) as _),
        );
        Ok(())
    })
}

/// Limits the worker threads of later calls, for the whole process; 0 means one per core. A software
/// Vulkan driver has threads of its own, which Mesa's `LP_NUM_THREADS` limits.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_set_thread_limit(threads: i32) -> lrv_status {
    guard(|| {
        let (threads, most) = (natural(threads, "the thread limit")?, crate::limits::MAX_THREADS);
        ensure!(threads <= most, Argument, "{threads} threads are past the limit of {most}");
        crate::set_thread_limit(threads);
        Ok(())
    })
}
