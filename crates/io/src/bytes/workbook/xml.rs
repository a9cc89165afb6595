//! XML as a stream of elements, in bounded memory.

use std::borrow::Cow;
use std::io::{BufReader, Read, Take};
use std::sync::Arc;

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::{Error, limits};

/// Far beyond what any spreadsheet has. The reader keeps the name of each open element.
const MOST_DEPTH: usize = 256;
const MOST_NAME_BYTES: usize = 1000;

/// An opening tag. Names are compared without their prefixes.
pub(super) struct Element(BytesStart<'static>);

impl Element {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The length of the tag with its attributes.
    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        // The check for repeated attributes is slow on a tag that has thousands.
        attributes.with_checks(false);
        let found =
            attributes.flatten().find(|found| found.key.local_name().into_inner() == name)?;
        if !found.value.contains('&') {
            return Some(found.value);
        }
        let plain = unescape(&found.value).ok().map(Cow::into_owned);
        Some(plain.map_or(found.value, Cow::Owned))
    }

    /// An attribute that is a count. One too large to hold is the largest there is.
    pub fn count(&self, name: &str) -> Option<u32> {
        self.get(name)?
            .trim()
            .parse::<u128>()
            .ok()
            .map(|count| count.try_into().unwrap_or(u32::MAX))
    }
}

enum Node {
    Start(Element),
    End,
    Text(String),
}

pub(super) struct Xml<'a> {
    pub file: &'a str,
    reader: quick_xml::Reader<BufReader<Take<Box<dyn Read + 'a>>>>,
    buffer: Vec<u8>,
    /// How many elements are open.
    pub depth: usize,
}

impl<'a> Xml<'a> {
    /// `text` is UTF-8.
    pub fn new(text: impl Read + 'a, file: &'a str) -> Self {
        let text: Box<dyn Read + 'a> = Box::new(text);
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(text.take(0)));
        reader.config_mut().expand_empty_elements = true;
        // Funds' exports write "S&P" as it is.
        reader.config_mut().allow_dangling_amp = true;
        Self { file, reader, buffer: Vec::new(), depth: 0 }
    }

    /// The next element at any depth within the one that is open at `depth`, or `None` at that
    /// one's end. 0 stands for the whole file.
    pub fn next_within(&mut self, depth: usize) -> Result<Option<Element>, Error> {
        while self.depth >= depth {
            match self.next()? {
                Some(Node::Start(element)) => return Ok(Some(element)),
                Some(_) => {}
                None => break,
            }
        }
        Ok(None)
    }

    /// The next child of the element that is open at `depth`, whatever was read of the last one.
    pub fn next_child(&mut self, depth: usize) -> Result<Option<Element>, Error> {
        while let Some(element) = self.next_within(depth)? {
            if self.depth == depth + 1 {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// The next element of this name anywhere in the file.
    pub fn find(&mut self, name: &str) -> Result<Option<Element>, Error> {
        while let Some(element) = self.next_within(0)? {
            if element.name() == name {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// Adds all the text within the element that has just begun. Those named in `blanks` stand for
    /// a space.
    pub fn read_text(&mut self, text: &mut String, blanks: &[&str]) -> Result<(), Error> {
        let depth = self.depth;
        while self.depth >= depth {
            match self.next()? {
                Some(Node::Text(piece)) => text.push_str(&piece),
                Some(Node::Start(element)) if blanks.contains(&element.name()) => text.push(' '),
                Some(_) => {}
                None => break,
            }
            limits::LINE_BYTES.check(self.file, text.len())?;
        }
        Ok(())
    }

    fn next(&mut self) -> Result<Option<Node>, Error> {
        let file = self.file;
        loop {
            self.buffer.clear();
            // The reader holds a whole tag or text, so it is given only so much for each.
            self.reader.get_mut().get_mut().set_limit(limits::XML_PIECE_BYTES.most);
            let event = self.reader.read_event_into(&mut self.buffer);
            if self.reader.get_ref().get_ref().limit() == 0 {
                return Err(limits::XML_PIECE_BYTES.exceeded(file));
            }
            return Ok(Some(match event.map_err(|cause| failure(file, cause))? {
                Event::Start(tag) => {
                    self.depth += 1;
                    if self.depth > MOST_DEPTH || tag.name().into_inner().len() > MOST_NAME_BYTES {
                        return Err(Error::damaged(file, "its XML is nested too deep"));
                    }
                    Node::Start(Element(tag.into_owned()))
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Node::End
                }
                Event::Text(text) => Node::Text(text.into_inner().into_owned()),
                Event::CData(text) => Node::Text(text.into_inner().into_owned()),
                Event::GeneralRef(entity) => Node::Text(resolve(&entity)),
                Event::Eof if self.depth > 0 => {
                    return Err(Error::damaged(file, "its end is missing"));
                }
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }
}

/// Entities that a file defines for itself are never expanded, and stay as they are written.
fn resolve(entity: &BytesRef) -> String {
    match (entity.resolve_char_ref(), resolve_xml_entity(entity)) {
        (Ok(Some(character)), _) => character.into(),
        (_, Some(text)) => text.into(),
        _ => format!("&{};", &**entity),
    }
}

pub(super) fn failure(file: &str, cause: quick_xml::Error) -> Error {
    match cause {
        quick_xml::Error::Io(cause) => match Arc::try_unwrap(cause) {
            Ok(cause) => Error::read(file, cause),
            Err(cause) => Error::damaged(file, cause),
        },
        // The cause may quote a tag of any length.
        _ => Error::damaged(file, crate::text::shorten(&cause.to_string(), 120)),
    }
}
