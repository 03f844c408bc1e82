//! A stream of XML elements, and their attributes.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::model::error::{Failure, Result, quoted};

/// The start tags of some XML.
pub struct Elements<'a> {
    reader: Reader<&'a [u8]>,
    depth: usize,
}

pub struct Element<'a> {
    pub tag: BytesStart<'a>,
    is_empty: bool,
}

impl<'a> Elements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            reader: Reader::from_str(text),
            depth: 0,
        }
    }

    pub fn next(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            match self.event()? {
                Event::Start(tag) => {
                    return Ok(Some(Element {
                        tag,
                        is_empty: false,
                    }));
                }
                Event::Empty(tag) => {
                    return Ok(Some(Element {
                        tag,
                        is_empty: true,
                    }));
                }
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    fn event(&mut self) -> Result<Event<'a>> {
        let event = self
            .reader
            .read_event()
            .map_err(|error| Failure::new(format!("its XML is broken: {error}")))?;
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err(Failure::new("its XML is cut short")),
            _ => {}
        }
        Ok(event)
    }

    /// Passes over what is in the element that has just started, and returns that as it was written.
    pub fn skip(&mut self, element: &Element, text: &'a str) -> Result<&'a str> {
        let (start, depth) = (self.position(), self.depth);
        let mut end = start;
        while !element.is_empty && self.depth >= depth {
            end = self.position();
            self.event()?;
        }
        Ok(text.get(start..end).unwrap_or_default())
    }

    pub fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }
}

impl Element<'_> {
    /// Each attribute's name, with its prefix, and its value.
    pub fn attributes(&self) -> impl Iterator<Item = Result<(&str, Cow<'_, str>)>> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);
        attributes.map(|attribute| {
            let broken =
                |error: &dyn std::fmt::Display| Failure::new(format!("its XML is broken: {error}"));
            let attribute = attribute.map_err(|error| broken(&error))?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| broken(&error))?;
            Ok((attribute.key.0, value))
        })
    }

    /// The values of some attributes, under any prefix.
    pub fn values<const N: usize>(&self, names: [&str; N]) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.attributes() {
            let (name, value) = attribute?;
            let name = name.rsplit_once(':').map_or(name, |(_, local)| local);
            if let Some(place) = names.iter().position(|&wanted| wanted == name) {
                values[place] = Some(value);
            }
        }
        Ok(values)
    }

    pub fn text(&self, name: &str) -> Result<Option<String>> {
        let [value] = self.values([name])?;
        Ok(value.map(Into::into))
    }

    pub fn numbers<T: FromStr + Copy + Default, const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[T; N]> {
        let mut numbers = [T::default(); N];
        for ((number, value), name) in numbers.iter_mut().zip(self.values(names)?).zip(names) {
            *number = parse(value, name)?.ok_or_else(|| missing(name))?;
        }
        Ok(numbers)
    }

    pub fn colour(&self, name: &str) -> Result<[u8; 4]> {
        let text = self.text(name)?.ok_or_else(|| missing(name))?;
        let digits = text.trim().strip_prefix('#').unwrap_or_default();
        match (digits.len(), u32::from_str_radix(digits, 16)) {
            (6, Ok(colour)) => Ok((colour << 8 | 0xff).to_be_bytes()),
            (8, Ok(colour)) => Ok(colour.to_be_bytes()),
            _ => Err(Failure::new(format!(
                "{} is not a colour such as `#80C0FF`",
                quoted(&text)
            ))),
        }
    }
}

pub fn missing(name: &str) -> Failure {
    Failure::new(format!("the attribute `{name}` is missing"))
}

pub fn parse<T: FromStr>(value: Option<Cow<'_, str>>, name: &str) -> Result<Option<T>> {
    let parse = |value: Cow<'_, str>| {
        value
            .trim()
            .parse()
            .map_err(|_| Failure::new(format!("`{name}` cannot be {}", quoted(&value))))
    };
    value.map(parse).transpose()
}

/// Text that stays text in XML, which has no place for most control characters.
pub fn escaped(text: &str) -> String {
    let text = text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    quick_xml::escape::escape(text).into()
}
