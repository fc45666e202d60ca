//! Derived data that lives as long as what it is derived from.

use crate::Result;
use parking_lot::Mutex;
use std::any::Any;
use std::sync::Arc;

/// How many values of one type are kept; the least recently used goes first.
const KEPT_PER_TYPE: usize = 4;

/// A number that no other call returns.
pub(crate) fn unique_id() -> u64 {
    static NEXT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
    NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
}

type Entry = (u64, Arc<dyn Any + Send + Sync>);

/// Values by type and key. It lets a back end keep its tables on a field that knows no back end.
#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<Entry>>);

impl Cache {
    /// The value for `key`, if it is there.
    pub fn peek<T: Any + Send + Sync>(&self, key: u64) -> Option<Arc<T>> {
        let entries = self.0.lock();
        entries
            .iter()
            .filter(|entry| entry.0 == key)
            .find_map(|entry| entry.1.clone().downcast().ok())
    }

    /// The value for `key`, made if it is missing. No lock is held while `make` runs, as it may
    /// use the thread pool; threads that race each make their own.
    pub fn get<T: Any + Send + Sync>(
        &self,
        key: u64,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let matches = |entry: &Entry| entry.0 == key && entry.1.is::<T>();
        let value = match self.peek(key) {
            Some(value) => value,
            None => Arc::new(make()?),
        };
        let mut entries = self.0.lock();
        entries.retain(|entry| !matches(entry));
        let same_type: Vec<usize> =
            (0..entries.len()).filter(|&i| entries[i].1.is::<T>()).collect();
        if same_type.len() >= KEPT_PER_TYPE {
            entries.remove(same_type[0]);
        }
        entries.push((key, value.clone()));
        Ok(value)
    }
}

impl std::fmt::Debug for Cache {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Cache")
    }
}
