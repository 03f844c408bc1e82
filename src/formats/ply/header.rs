//! The text at the top of a PLY file, which declares its elements.

use super::names;
use crate::formats::encoding;
use crate::formats::limits;
use crate::formats::text::Scanner;
use crate::model::error::{Failure, Result, quoted};
use crate::model::scalar::Scalar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "ascii",
            Self::LittleEndian => "binary_little_endian",
            Self::BigEndian => "binary_big_endian",
        }
    }
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// Whole lines, with their keyword.
    pub comments: Vec<String>,
    pub texture_files: Vec<String>,
    /// The first line that has no place in a header.
    pub stray: Option<Failure>,
    /// In bytes.
    pub size: usize,
}

#[derive(Clone)]
pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

#[derive(Clone)]
pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
}

pub fn parse(bytes: &[u8]) -> Result<Header> {
    let mut scanner = Scanner::new(bytes, 0);
    scanner.find_word();
    if !scanner.clone().word().eq_ignore_ascii_case(b"ply") {
        return Err(scanner.expected("`ply`"));
    }
    let (mut encoding, mut elements) = (None, Vec::<Element>::new());
    let (mut comments, mut texture_files) = (Vec::new(), Vec::new());
    let mut stray = None;
    loop {
        scanner.skip_line();
        scanner.find_word();
        let line = scanner.clone();
        match &*scanner.word().to_ascii_lowercase() {
            b"format" => encoding = Some(parse_encoding(&mut scanner)?),
            b"comment" | b"obj_info" => {
                if scanner
                    .word()
                    .eq_ignore_ascii_case(names::TEXTURE_COMMENT.as_bytes())
                {
                    texture_files.push(scanner.rest_of_line());
                } else {
                    scanner = line;
                    comments.push(scanner.rest_of_line());
                }
            }
            b"element" => {
                elements.push(parse_element(&mut scanner)?);
                limits::check(elements.len(), limits::PROPERTIES, "elements")?;
            }
            b"property" => {
                let element = elements
                    .last_mut()
                    .ok_or_else(|| line.expected("`element`"))?;
                let property = parse_property(&mut scanner)?;
                if element
                    .properties
                    .iter()
                    .any(|known| known.name == property.name)
                {
                    return Err(line.failure(format!(
                        "property {} is declared twice",
                        quoted(&property.name)
                    )));
                }
                element.properties.push(property);
                limits::check(element.properties.len(), limits::PROPERTIES, "properties")?;
            }
            b"end_header" => break,
            _ => {
                let failure = line.expected("`element`, `property`, `comment` or `end_header`");
                if !is_remark(line) {
                    return Err(failure);
                }
                stray.get_or_insert(failure);
            }
        }
    }
    let encoding = encoding.ok_or_else(|| scanner.failure("the header has no `format` line"))?;
    scanner.skip_line();
    Ok(Header {
        encoding,
        elements,
        comments,
        texture_files,
        stray,
        size: scanner.at,
    })
}

/// Whether an unknown line is prose, as some exporters leave. It is not if it could be data, or a
/// declaration with its keyword misspelt: to skip that would shift every value after it.
fn is_remark(mut line: Scanner) -> bool {
    let text = line.rest_of_line().to_ascii_lowercase();
    let words = Vec::from_iter(text.split_whitespace());
    let is_type = |word: &str| {
        word == "list"
            || names::TYPES
                .iter()
                .any(|known| word == known.1 || word == known.2)
    };
    let starts_as_prose =
        text.starts_with(|letter: char| letter.is_alphabetic() || "#/;%".contains(letter));
    match words[..] {
        _ if !starts_as_prose
            || text.contains(|letter: char| letter.is_control() && letter != '\t') =>
        {
            false
        }
        [_, "vertex" | "face" | "edge", _] => false,
        [_, second, ..] => !is_type(second),
        _ => true,
    }
}

fn parse_encoding(scanner: &mut Scanner) -> Result<Encoding> {
    let word = scanner.clone().word();
    let mut all = [Encoding::Text, Encoding::LittleEndian, Encoding::BigEndian].into_iter();
    all.find(|encoding| word.eq_ignore_ascii_case(encoding.name().as_bytes()))
        .ok_or_else(|| scanner.expected("`ascii`, `binary_little_endian` or `binary_big_endian`"))
}

fn parse_element(scanner: &mut Scanner) -> Result<Element> {
    let name = encoding::to_text(scanner.word()).to_ascii_lowercase();
    let before = scanner.clone();
    let count = encoding::to_text(scanner.word())
        .parse()
        .map_err(|_| before.expected("a count"))?;
    Ok(Element {
        name,
        count,
        properties: Vec::new(),
    })
}

fn parse_property(scanner: &mut Scanner) -> Result<Property> {
    let mut length = None;
    if scanner.clone().word().eq_ignore_ascii_case(b"list") {
        scanner.word();
        length = Some(parse_type(scanner)?);
    }
    let scalar = parse_type(scanner)?;
    match scanner.rest_of_line().replace(|c: char| c <= ' ', "_") {
        name if name.is_empty() => Err(scanner.expected("a property name")),
        name => Ok(Property {
            name,
            scalar,
            length,
        }),
    }
}

fn parse_type(scanner: &mut Scanner) -> Result<Scalar> {
    let before = scanner.clone();
    let word = encoding::to_text(scanner.word()).to_ascii_lowercase();
    let known = names::TYPES
        .iter()
        .find(|(_, name, synonym)| word == *name || word == *synonym);
    known
        .map(|known| known.0)
        .ok_or_else(|| before.expected("a PLY type such as `float` or `int`"))
}
