//! The library's own thread pool, and progress reports on the caller's thread.

use crate::Result;
use crate::limits::MAX_THREADS;
use parking_lot::{Mutex, MutexGuard};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

type Callback = Box<dyn FnMut(f64) -> bool>;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

static POOL: Mutex<Pool> = Mutex::new(Pool { limit: 0, process: 0, threads: None });

struct Pool {
    limit: usize,
    /// The process that has the threads.
    process: u32,
    threads: Option<Arc<ThreadPool>>,
}

impl Pool {
    fn lock() -> MutexGuard<'static, Self> {
        let (mut pool, process) = (POOL.lock(), std::process::id());
        if std::mem::replace(&mut pool.process, process) != process {
            // After a fork the threads are gone, and may have held the locks that a drop takes.
            std::mem::forget(pool.threads.take());
        }
        pool
    }
}

thread_local! {
    static CALLBACK: RefCell<Option<Callback>> = const { RefCell::new(None) };
    static IN_POOL: Cell<bool> = const { Cell::new(false) };
}

/// Limits the threads that later calls work on; 0 means one per core.
pub fn set_thread_limit(threads: usize) {
    let mut pool = Pool::lock();
    if pool.limit != threads {
        (pool.limit, pool.threads) = (threads, None);
    }
}

/// Sets what long calls made from this thread report to, or removes it.
///
/// The callback runs on this thread, when a stage of work starts and about ten times a second
/// after that. It gets the fraction of the stage that is done, and returns `false` to cancel.
pub fn set_progress_callback(callback: Option<Box<dyn FnMut(f64) -> bool>>) {
    CALLBACK.set(callback);
}

/// How far a stage of work has come, shared between the workers and the waiting caller.
#[derive(Default)]
pub(crate) struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
}

impl Progress {
    /// Adds `units` to the work there is to do.
    pub fn expect(&self, units: usize) {
        self.total.fetch_add(units, Relaxed);
    }

    /// Counts `units` as done, and fails if the caller has cancelled.
    pub fn advance(&self, units: usize) -> Result<()> {
        self.done.fetch_add(units, Relaxed);
        ensure!(!self.cancelled.load(Relaxed), Cancelled, "cancelled");
        Ok(())
    }

    fn report(&self, callback: &mut Callback) {
        let fraction = self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64;
        if !callback(fraction.min(1.0)) {
            self.cancelled.store(true, Relaxed);
        }
    }
}

/// Whether this is a thread of the pool.
pub(crate) fn is_worker() -> bool {
    IN_POOL.get()
}

fn pool() -> Result<Arc<ThreadPool>> {
    let Pool { limit, threads: pool, .. } = &mut *Pool::lock();
    if let Some(pool) = pool {
        return Ok(pool.clone());
    }
    let built = ThreadPoolBuilder::new()
        .num_threads((*limit).min(MAX_THREADS))
        .thread_name(|index| format!("lrvis-{index}"))
        .stack_size(16 << 20)
        .start_handler(|_| IN_POOL.set(true))
        .build()
        .map_err(|cause| error!(Limit, "cannot start worker threads: {cause}"))?;
    Ok(pool.insert(Arc::new(built)).clone())
}

/// Runs one stage of work on the pool. Every public entry that uses rayon goes through here.
pub(crate) fn run<T: Send>(work: impl FnOnce(&Progress) -> Result<T> + Send) -> Result<T> {
    let progress = &Progress::default();
    if is_worker() {
        return work(progress);
    }
    let pool = pool()?;
    // Taken out while it runs, so that it may call the library itself.
    let Some(mut callback) = CALLBACK.take() else {
        return pool.install(|| work(progress));
    };
    progress.report(&mut callback);
    let result = pool.in_place_scope(|scope| {
        let (sender, receiver) = channel();
        scope.spawn(move |_| drop(sender.send(work(progress))));
        loop {
            match receiver.recv_timeout(REPORT_INTERVAL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => progress.report(&mut callback),
                // The worker panicked, and the scope is about to pass that on.
                Err(RecvTimeoutError::Disconnected) => return Err(error!(Cancelled, "cancelled")),
            }
        }
    });
    CALLBACK.with_borrow_mut(|slot| *slot = slot.take().or(Some(callback)));
    result
}

/// Runs both, side by side only if that is worth the cost of a task.
pub(crate) fn join_if<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel { rayon::join(a, b) } else { (a(), b()) }
}
