//! Standard error and Ctrl-C: messages, the progress bar, and a clean stop.

use indicatif::{ProgressBar, ProgressStyle};
use lrvis::{Error, ErrorKind, Result};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

/// Quick work shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(500);

pub struct Terminal {
    bar: ProgressBar,
}

impl Terminal {
    pub fn set_up() -> Self {
        let style = ProgressStyle::with_template("{spinner} {wide_bar} {percent:>3}%  {elapsed}");
        let bar = ProgressBar::new(1000)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let (shown, start) = (bar.clone(), Instant::now());
        lrvis::set_progress_callback(Some(Box::new(move |fraction| {
            if start.elapsed() > BAR_DELAY {
                shown.set_position((1000.0 * fraction) as u64);
            }
            true
        })));
        env_logger::Builder::from_env(env_logger::Env::new().filter_or("LRVIS_LOG", "lrvis=warn"))
            .format(|out, record| match record.level() {
                log::Level::Warn => writeln!(out, "lrvis: warning: {}", record.args()),
                _ => writeln!(out, "lrvis: {}", record.args()),
            })
            .init();
        let interrupted = Self { bar: bar.clone() };
        // Without a handler the default applies, which loses nothing but may leave a draft.
        let _ = ctrlc::set_handler(move || {
            lrvis::formats::abandon_writes();
            interrupted.finish(Err(Error::new(ErrorKind::Cancelled, "interrupted")));
            std::process::exit(1);
        });
        Self { bar }
    }

    /// Returns the exit code.
    pub fn finish(&self, result: Result<()>) -> u8 {
        self.bar.finish_and_clear();
        let Err(error) = result else { return 0 };
        let _ = writeln!(std::io::stderr(), "lrvis: error: {error}");
        1
    }
}

/// Writes to the file `path`, or else to standard output.
pub fn write_result(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if let Some(path) = path {
        return lrvis::formats::write_file(path, write);
    }
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    write(&mut out).and_then(|()| Ok(out.flush()?)).map_err(|error| error.at("standard output"))
}
