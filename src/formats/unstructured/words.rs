//! Words and lines of a text that is too long to hold.

use super::store::Store;
use crate::Result;
use crate::formats::tokens::is_space;
use std::borrow::Cow;
use std::ops::Range;

/// The longest word, and the most that is kept of a line.
const LONGEST: usize = 4096;

pub(super) struct Words<'a> {
    store: &'a Store,
    window: Cow<'a, [u8]>,
    window_start: usize,
    /// What has not been taken.
    pub rest: Range<usize>,
    /// Where the latest word or line starts.
    pub latest: usize,
}

impl<'a> Words<'a> {
    pub fn new(store: &'a Store, rest: Range<usize>) -> Self {
        let start = rest.start;
        Self { store, window: Cow::default(), window_start: start, rest, latest: start }
    }

    /// What comes next: more than the longest word, unless the text ends before that.
    #[inline]
    fn ahead(&mut self) -> Result<&[u8]> {
        let held = self.window_start..=self.window_start + self.window.len();
        let wanted = self.rest.end.min(self.rest.start + LONGEST + 1);
        if !held.contains(&self.rest.start) || !held.contains(&wanted) {
            self.window = self.store.window(self.rest.clone())?;
            self.window_start = self.rest.start;
        }
        Ok(&self.window[self.rest.start - self.window_start..])
    }

    #[inline]
    fn skip_until(&mut self, stop: impl Fn(u8) -> bool) -> Result<()> {
        while !self.rest.is_empty() {
            let ahead = self.ahead()?;
            let found = ahead.iter().position(|&byte| stop(byte));
            self.rest.start += found.unwrap_or(ahead.len());
            if found.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Takes the next word; nothing at the end.
    #[inline]
    pub fn word(&mut self) -> Result<&[u8]> {
        self.skip_until(|byte| !is_space(byte))?;
        self.latest = self.rest.start;
        let ahead = self.ahead()?;
        let length = ahead.iter().position(|&byte| is_space(byte)).unwrap_or(ahead.len());
        ensure!(length <= LONGEST, Malformed, "a word is longer than {LONGEST} bytes");
        self.rest.start += length;
        Ok(&self.window[self.latest - self.window_start..][..length])
    }

    /// Takes the next word if it is `keyword`, in any case.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let before = (self.rest.start, self.latest);
        let is_found = self.word().is_ok_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()));
        if !is_found {
            (self.rest.start, self.latest) = before;
        }
        is_found
    }

    /// Takes what is left of the line with its end, and gives the start of that without blanks round it.
    pub fn line(&mut self) -> Result<Vec<u8>> {
        let is_end = |byte: u8| matches!(byte, b'\n' | b'\r');
        let ahead = self.ahead()?.iter().take(LONGEST);
        let line: Vec<u8> = ahead.copied().take_while(|&byte| !is_end(byte)).collect();
        self.skip_until(is_end)?;
        let ahead = self.ahead()?;
        self.rest.start += if ahead.starts_with(b"\r\n") { 2 } else { ahead.len().min(1) };
        Ok(line.trim_ascii().to_vec())
    }

    /// Takes `length` bytes, and gives their place.
    pub fn skip(&mut self, length: usize) -> Result<Range<usize>> {
        let skipped = self.store.span(self.rest.start, length)?;
        self.rest.start = skipped.end;
        Ok(skipped)
    }

    pub fn byte(&mut self) -> Result<u8> {
        let next = self.ahead()?.first().copied();
        self.skip(1).map(|_| next.unwrap_or(0))
    }
}
