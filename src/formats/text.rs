//! Words and numbers in text files.

use super::digits;
use super::encoding::to_text;
use crate::model::coordinates::Coordinates;
use crate::model::error::{Failure, Result, one_line, quoted};

/// A name that cannot end its line, or continue it.
pub(super) fn safe_name(name: &str) -> String {
    one_line(name)
        .trim_start()
        .trim_end_matches([' ', '\\'])
        .into()
}

/// A cursor over lines of words.
///
/// A line ends in LF, CRLF or CR, unless a backslash continues it. Other control characters are blanks.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], at: usize) -> Self {
        Self { text, at }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Skips blanks, and returns the byte after them unless the line ends there.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.at)? {
                b'\n' | b'\r' => return None,
                ..=b' ' => self.at += 1,
                b'\\' if continues(self.rest()) => self.skip_line(),
                byte => return Some(byte),
            }
        }
    }

    /// Whether anything but a `#` comment is left on the line.
    #[inline]
    pub fn has_more(&mut self) -> bool {
        self.peek().is_some_and(|byte| byte != b'#')
    }

    /// Moves past the next line break, continued or not.
    #[inline]
    pub fn skip_line(&mut self) {
        let rest = self.rest();
        self.at += match rest {
            [b'\n', ..] => 1,
            _ => match memchr::memchr2(b'\n', b'\r', rest) {
                Some(end) => end + 1 + usize::from(rest[end..].starts_with(b"\r\n")),
                None => rest.len(),
            },
        };
    }

    /// Moves to the next word, on this line or a later one. Returns false at the end of the text.
    #[inline]
    pub fn find_word(&mut self) -> bool {
        while self.peek().is_none() {
            if self.at == self.text.len() {
                return false;
            }
            self.skip_line();
        }
        true
    }

    /// The next word on the line, which is empty if there is none.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.peek();
        let start = self.at;
        while !self.ends_word(self.at) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    #[inline]
    fn ends_word(&self, at: usize) -> bool {
        self.text
            .get(at)
            .is_none_or(|&byte| byte <= b' ' || byte == b'\\' && continues(&self.text[at..]))
    }

    /// The rest of the line, trimmed. A backslash at its end is part of it.
    pub fn rest_of_line(&mut self) -> String {
        let rest = self.rest();
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.at += length;
        to_text(&rest[..length]).trim_matches(|c| c <= ' ').into()
    }

    /// Takes `byte` if it comes next, with no blank before it.
    #[inline]
    pub fn take(&mut self, byte: u8) -> bool {
        let found = self.text.get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    /// Takes the whole number that comes next, if one does. One that is too large saturates.
    #[inline]
    pub fn integer(&mut self) -> Option<i64> {
        let start = self.at;
        let negative = self.take(b'-');
        if !negative {
            self.take(b'+');
        }
        let (first_digit, mut value) = (self.at, 0_i64);
        while let Some(digit @ b'0'..=b'9') = self.text.get(self.at) {
            value = value
                .saturating_mul(10)
                .saturating_add((digit - b'0').into());
            self.at += 1;
        }
        if self.at == first_digit {
            self.at = start;
            return None;
        }
        Some(if negative { -value } else { value })
    }

    /// Whether the cursor is just past a whole word.
    #[inline]
    pub fn at_word_end(&self) -> bool {
        self.ends_word(self.at) || self.text[self.at] == b'#'
    }

    #[inline]
    pub fn number(&mut self) -> Result<f64> {
        self.peek();
        let start = self.at;
        if let Some((value, length)) = digits::parse_float(self.rest()) {
            self.at += length;
            if self.ends_word(self.at) {
                return Ok(value);
            }
        }
        self.at = start;
        self.unusual_number()
    }

    #[cold]
    fn unusual_number(&mut self) -> Result<f64> {
        let word = to_text(self.clone().word());
        // How Microsoft's C library prints what is not finite.
        if ["#IND", "#INF", "#QNAN", "nan("]
            .iter()
            .any(|mark| word.contains(mark))
        {
            self.word();
            return Ok(f64::NAN);
        }
        if let Some((digits, _comment)) = word.split_once('#')
            && let Ok(value) = digits.parse()
        {
            self.at += digits.len();
            return Ok(value);
        }
        if word.matches(',').count() == 1
            && !word.ends_with(',')
            && word.replace(',', ".").parse::<f64>().is_ok()
        {
            let advice = "has a decimal comma: export the file with decimal points";
            return Err(self.failure(format!("{} {advice}", quoted(&word))));
        }
        Err(self.expected("a number"))
    }

    #[inline]
    pub fn vector(&mut self) -> Result<[f64; 3]> {
        Ok([self.number()?, self.number()?, self.number()?])
    }

    pub fn failure(&self, cause: impl Into<String>) -> Failure {
        Failure::at(self.at, cause)
    }

    /// A failure that quotes the next word.
    #[cold]
    pub fn expected(&self, what: &str) -> Failure {
        let mut ahead = self.clone();
        let found = match ahead.word() {
            [] if ahead.find_word() => "the end of the line".into(),
            [] => "the end of the file".into(),
            word => quoted(&to_text(word)),
        };
        self.failure(format!("expected {what}, found {found}"))
    }
}

/// Whether `text`, which starts with a backslash, has only blanks up to a line break.
fn continues(text: &[u8]) -> bool {
    matches!(
        text[1..]
            .iter()
            .find(|&&byte| byte != b' ' && byte != b'\t'),
        Some(b'\n' | b'\r')
    )
}

/// Appends numbers to a line, each after a space, in the fewest digits that read back the same.
pub(super) trait Print {
    fn floats<F: zmij::Float>(&mut self, values: impl IntoIterator<Item = F>);
    /// With no space before it.
    fn integer(&mut self, value: impl itoa::Integer);
}

impl Print for Vec<u8> {
    #[inline]
    fn floats<F: zmij::Float>(&mut self, values: impl IntoIterator<Item = F>) {
        for value in values {
            self.push(b' ');
            self.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
        }
    }

    #[inline]
    fn integer(&mut self, value: impl itoa::Integer) {
        self.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
}

impl Coordinates {
    /// Appends a vertex's world coordinates to a line of text.
    #[inline]
    pub(super) fn print(&self, vertex: usize, line: &mut Vec<u8>) {
        match &self.exact {
            Some(exact) => exact[vertex]
                .iter()
                .for_each(|&value| digits::print_double(value, line)),
            None => line.floats(self.local[vertex]),
        }
    }
}
