//! Back ends, opened when they are first asked for.

use crate::call::call;
use crate::keywords::Keywords;
use lrvis::{Device, DeviceKind, DeviceOptions};
use pyo3::prelude::*;
use std::sync::Mutex;

/// The process, the kind and the adapter. A forked process must neither use nor drop its parent's GPU.
type Key = (u32, DeviceKind, Option<String>);

static OPEN: Mutex<Vec<(Key, &'static Device)>> = Mutex::new(Vec::new());

pub fn device(py: Python, given: &mut Keywords, mut kind: DeviceKind) -> PyResult<&'static Device> {
    let kinds = [("auto", DeviceKind::Auto), ("cpu", DeviceKind::Cpu), ("gpu", DeviceKind::Gpu)];
    given.choose("device", &kinds, &mut kind)?;
    let adapter = given.get::<Bound<PyAny>>("adapter")?.map(|adapter| adapter.to_string());
    let key = (std::process::id(), kind, adapter.clone());
    let find = |open: &[(Key, _)]| open.iter().find(|entry| entry.0 == key).map(|entry| entry.1);
    if let Some(device) = OPEN.lock().ok().and_then(|open| find(&open)) {
        return Ok(device);
    }
    let mut options = DeviceOptions::default();
    (options.kind, options.adapter) = (kind, adapter);
    let device = &*Box::leak(Box::new(call(py, || Device::open(&options))?));
    OPEN.lock().iter_mut().for_each(|open| open.push((key.clone(), device)));
    Ok(device)
}

/// The name, the kind and the driver of each.
#[pyfunction]
pub fn adapters(py: Python) -> Vec<(String, String, String)> {
    let all = py.detach(Device::adapters).into_iter();
    all.map(|adapter| (adapter.name, adapter.kind.to_string(), adapter.driver)).collect()
}

#[pyfunction]
pub fn set_threads(count: usize) {
    lrvis::set_thread_limit(count);
}
