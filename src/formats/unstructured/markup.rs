//! The elements of a VTK XML file. The text between them can be gigabytes, so only its place is kept.

use super::store::{Store, WINDOW};
use crate::formats::tokens::{is_space, quote};
use crate::formats::xml::MAX_ATTRIBUTES;
use crate::limits::{MAX_XML_DEPTH, MAX_XML_MARKUP};
use crate::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;

/// What follows this tag is not XML.
pub(super) const APPENDED: &str = "AppendedData";

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// The runs of text directly inside, from their first character that is not blank.
    pub text: Vec<Range<usize>>,
    /// The place of its opening tag.
    pub tag: Range<usize>,
}

impl Element {
    /// The root of `file`, with all up to its end or to the appended data.
    pub fn root(file: &Store) -> Result<Self> {
        Parser::new(file).run(|name| name == APPENDED)
    }

    /// The root with nothing in it, for which the start of a file is enough.
    pub fn bare_root(file: &Store) -> Result<Self> {
        Parser::new(file).run(|_| true)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| &**value)
    }

    /// The attribute without blanks round it; empty if there is none.
    pub fn word(&self, name: &str) -> &str {
        self.attribute(name).unwrap_or_default().trim()
    }

    /// The attribute as a number, unless it is empty.
    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>> {
        let word = Some(self.word(name)).filter(|word| !word.is_empty());
        let wrong =
            |word: &str| error!(Malformed, "the {name} cannot be {}", quote(word.as_bytes()));
        word.map(|word| word.parse().map_err(|_| wrong(word))).transpose()
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        self.number(name)?.ok_or_else(|| self.lacks(name))
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Result<&Self> {
        let found = self.children.iter().find(|child| child.name == name);
        found.ok_or_else(|| self.lacks(&format!("<{name}>")))
    }

    pub fn lacks(&self, what: &str) -> Error {
        error!(Malformed, "<{}> has no {what}", self.name)
    }
}

struct Parser<'a> {
    file: &'a Store,
    reader: Reader<BufReader<Utf8<'a>>>,
    /// From the root down.
    open: Vec<Element>,
    /// The tags and attributes so far.
    markup: usize,
    tag_start: usize,
}

impl<'a> Parser<'a> {
    fn new(file: &'a Store) -> Self {
        let reader = Reader::from_reader(BufReader::with_capacity(WINDOW, Utf8 { file, next: 0 }));
        Self { file, reader, open: Vec::new(), markup: 0, tag_start: 0 }
    }

    fn run(mut self, is_last: fn(&str) -> bool) -> Result<Element> {
        self.elements(is_last).map_err(|error| self.file.locate(self.tag_start, error))
    }

    fn elements(&mut self, is_last: fn(&str) -> bool) -> Result<Element> {
        let mut buffer = Vec::new();
        loop {
            self.skip_text()?;
            buffer.clear();
            let closed = match self.reader.read_event_into(&mut buffer).map_err(malformed)? {
                Event::Start(tag) => {
                    self.enter(&tag)?;
                    if is_last(tag.name().as_ref()) { self.open.len() } else { 0 }
                }
                Event::Empty(tag) => self.enter(&tag).map(|()| 1)?,
                Event::End(_) => 1,
                Event::CData(text) => {
                    let end = self.position() - "]]>".len();
                    self.note_text(end - text.len()..end);
                    0
                }
                Event::Eof => return Err(error!(Malformed, "the XML is cut short")),
                _ => 0,
            };
            for _ in 0..closed {
                let element = self.open.pop().unwrap_or_default();
                let Some(parent) = self.open.last_mut() else { return Ok(element) };
                parent.children.push(element);
            }
        }
    }

    fn position(&mut self) -> usize {
        self.reader.stream().offset() as usize
    }

    /// Moves on to the next tag.
    fn skip_text(&mut self) -> Result<()> {
        let (mut stream, mut start) = (self.reader.stream(), None);
        loop {
            let offset = stream.offset() as usize;
            let ahead = stream.fill_buf()?;
            let length = memchr::memchr(b'<', ahead).unwrap_or(ahead.len());
            let first = || ahead[..length].iter().position(|&byte| !is_space(byte));
            start = start.or_else(|| Some(offset + first()?));
            if length == 0 {
                break;
            }
            stream.consume(length);
        }
        self.tag_start = self.position();
        start.into_iter().for_each(|start| self.note_text(start..self.tag_start));
        Ok(())
    }

    fn note_text(&mut self, range: Range<usize>) {
        self.open.last_mut().into_iter().for_each(|element| element.text.push(range.clone()));
    }

    fn enter(&mut self, tag: &BytesStart) -> Result<()> {
        let mut attributes = Vec::new();
        // A tensor has a name for each component, which is of no use here.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            let key: &str = attribute.key.as_ref();
            if !key.starts_with("ComponentName") {
                let value = attribute.normalized_value(XmlVersion::Explicit1_0);
                // Writers seldom escape an ampersand in a name.
                let value = value.unwrap_or_else(|_| attribute.value.clone());
                attributes.push((key.to_owned(), value.into_owned()));
            }
            ensure!(
                attributes.len() <= MAX_ATTRIBUTES,
                Limit,
                "the attributes are past the limit of {MAX_ATTRIBUTES}"
            );
        }
        self.markup += 1 + attributes.len();
        ensure!(
            self.markup <= MAX_XML_MARKUP && self.open.len() < MAX_XML_DEPTH,
            Limit,
            "the XML is past the limit of {MAX_XML_MARKUP} tags and attributes, or {MAX_XML_DEPTH} levels"
        );
        let (name, tag) = (tag.name().as_ref().to_owned(), self.tag_start..self.position());
        self.open.push(Element { name, attributes, tag, ..Element::default() });
        Ok(())
    }
}

fn malformed(cause: impl Into<quick_xml::Error>) -> Error {
    match cause.into() {
        quick_xml::Error::Io(cause) => error!(Io, "{cause}"),
        quick_xml::Error::Syntax(cause) => error!(Malformed, "the XML is cut short: {cause}"),
        cause => error!(Malformed, "the XML is not well formed: {cause}"),
    }
}

/// A file with `_` for each byte that is not UTF-8, as in names from other code pages.
struct Utf8<'a> {
    file: &'a Store,
    next: usize,
}

impl Read for Utf8<'_> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        let end = self.file.len().min(self.next + out.len());
        let bytes = self.file.bytes(self.next..end).map_err(std::io::Error::other)?;
        let (mut length, mut checked) = (bytes.len(), 0);
        out[..length].copy_from_slice(&bytes);
        while let Err(fault) = std::str::from_utf8(&out[checked..length]) {
            checked += fault.valid_up_to();
            match fault.error_len() {
                // The rest of the character comes with the next call.
                None if checked > 0 => length = checked,
                _ => out[checked] = b'_',
            }
        }
        self.next += length;
        Ok(length)
    }
}
