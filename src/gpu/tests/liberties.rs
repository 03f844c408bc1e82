//! A stand-in for a GPU's compiler, which changes a kernel's source in the ways that WGSL allows.
//!
//! Like a real one it inlines small functions, and then rewrites whatever float arithmetic it can see.

use std::ops::Range;

use naga::{BinaryOperator, Expression, ScalarKind};

use super::{functions, validate};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Liberty {
    /// `a + (b + c)` becomes `(a + b) + c`, and the other way round.
    Reorder,
    /// `a * b + c` is rounded once.
    Fuse,
    /// `a / b` is a few ULP off.
    Divide,
}

/// Each is one expression, and comes before those that it calls.
const SMALL_FUNCTIONS: [&str; 13] = [
    "within",
    "between",
    "total",
    "crossing_share",
    "sum",
    "sum3",
    "sum4",
    "product",
    "product3",
    "product4",
    "fence",
    "fence3",
    "fence4",
];

/// The kernel with plain arithmetic in the place of the strict kind.
pub fn without_fences(mut source: String) -> String {
    let fences = ["fence", "fence3", "fence4"].map(|name| (name, "value"));
    for (name, result) in fences.into_iter().chain([("quotient", "part / whole")]) {
        if let Some((_, body)) = definition(&source, name) {
            source.replace_range(body, &format!("return {result};"));
        }
    }
    source
}

pub fn take(liberties: &[Liberty], source: String) -> String {
    // A shader that only draws has no strict arithmetic, and promises no bytes.
    if !source.contains("@compute") {
        return source;
    }
    let source = SMALL_FUNCTIONS.into_iter().fold(source, inline);
    let rewriter = Rewriter {
        operations: float_operations(&source),
        source: &source,
        liberties,
    };
    rewriter.text(0..source.len()) + include_str!("liberties.wgsl")
}

/// A function's parameters, and where its body is.
fn definition<'a>(source: &'a str, name: &str) -> Option<(Vec<&'a str>, Range<usize>)> {
    let open = source.find(&format!("\nfn {name}("))? + name.len() + 4;
    let close = closing(source, open);
    let parameters = source[open + 1..close].split(", ");
    let start = close + source[close..].find('{')? + 1;
    let names = parameters.filter_map(|parameter| parameter.split(':').next());
    Some((names.collect(), start..start + source[start..].find("\n}")?))
}

/// Replaces each call of a function that is one `return`, from the last call to the first.
fn inline(mut source: String, name: &str) -> String {
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let Some((parameters, body)) = definition(&source, name) else {
        return source;
    };
    let parameters = Vec::from_iter(parameters.into_iter().map(String::from));
    let body = source[body]
        .trim()
        .strip_prefix("return ")
        .unwrap()
        .trim_end_matches(';')
        .to_owned();
    let mut limit = source.len();
    while let Some(start) = source[..limit].rfind(&format!("{name}(")) {
        limit = start;
        if source[..start].ends_with(is_letter) || source[..start].ends_with("fn ") {
            continue;
        }
        let (open, mut arguments) = (start + name.len(), Vec::new());
        let close = closing(&source, open);
        let mut rest = open + 1..close;
        while let Some([before, last]) = split_last(&source, rest.clone(), ",") {
            arguments.insert(0, &source[last]);
            rest = before;
        }
        arguments.insert(0, &source[rest]);
        let substitute = |piece: &str| {
            let word = piece.trim_end_matches(|letter| !is_letter(letter));
            match parameters.iter().position(|parameter| parameter == word) {
                Some(index) => format!("({}){}", arguments[index], &piece[word.len()..]),
                None => piece.into(),
            }
        };
        let pieces = body.split_inclusive(|letter| !is_letter(letter));
        let inlined = format!("({})", String::from_iter(pieces.map(substitute)));
        source.replace_range(start..=close, &inlined);
    }
    source
}

/// Each byte of a range, with how many brackets are open after it.
fn depths(source: &str, range: Range<usize>) -> impl Iterator<Item = (usize, i32)> {
    range.scan(0, |depth, at| {
        let byte = source.as_bytes()[at];
        *depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
        Some((at, *depth))
    })
}

fn closing(source: &str, open: usize) -> usize {
    depths(source, open..source.len())
        .find(|&(_, depth)| depth == 0)
        .unwrap()
        .0
}

/// The two sides of the last `separator` that is in no bracket.
fn split_last(source: &str, range: Range<usize>, separator: &str) -> Option<[Range<usize>; 2]> {
    let is_there = |&(at, depth): &(usize, i32)| {
        depth == 0 && source.as_bytes()[at..range.end].starts_with(separator.as_bytes())
    };
    let (at, _) = depths(source, range.clone()).filter(is_there).last()?;
    Some([range.start..at, at + separator.len()..range.end])
}

/// Where each float sum and division is, the outer before the inner, and its vector's size or "".
fn float_operations(source: &str) -> Vec<(Range<usize>, String)> {
    let (module, info) = validate(source);
    let mut operations = Vec::new();
    for (function, info) in functions(&module, &info) {
        for (handle, expression) in function.expressions.iter() {
            if let Expression::Binary {
                op: BinaryOperator::Add | BinaryOperator::Divide,
                ..
            } = expression
                && let Some((size, scalar)) = info[handle]
                    .ty
                    .inner_with(&module.types)
                    .vector_size_and_scalar()
                && scalar.kind == ScalarKind::Float
            {
                let range = function.expressions.get_span(handle).to_range().unwrap();
                operations.push((
                    range,
                    size.map_or(String::new(), |size| (size as u8).to_string()),
                ));
            }
        }
    }
    operations.sort_by_key(|(range, _)| (range.start, usize::MAX - range.end));
    operations
}

struct Rewriter<'a> {
    source: &'a str,
    operations: Vec<(Range<usize>, String)>,
    liberties: &'a [Liberty],
}

impl Rewriter<'_> {
    /// A range of the source, with every operation in it rewritten.
    fn text(&self, range: Range<usize>) -> String {
        let (mut text, mut at) = (String::new(), range.start);
        for (operation, size) in &self.operations {
            if at <= operation.start
                && operation.end <= range.end
                && let Some(rewritten) = self.rewrite(operation.clone(), size)
            {
                text.extend([&self.source[at..operation.start], &rewritten]);
                at = operation.end;
            }
        }
        text + &self.source[at..range.end]
    }

    fn rewrite(&self, operation: Range<usize>, size: &str) -> Option<String> {
        let may = |liberty| self.liberties.contains(&liberty);
        let text = |range: &Range<usize>| format!("({})", self.text(range.clone()));
        let Some([left, right]) = self.split(&operation, " + ") else {
            let [part, whole] = self
                .split(&operation, " / ")
                .filter(|_| may(Liberty::Divide))?;
            return Some(format!("inexact{size}({} / {})", text(&part), text(&whole)));
        };
        for (operand, other) in [(&left, &right), (&right, &left)] {
            if let Some([a, b]) = self.split(operand, " + ") {
                let [near, far] = if operand == &left { [b, a] } else { [a, b] };
                if may(Liberty::Reorder) {
                    return Some(format!(
                        "(({} + {}) + {})",
                        text(other),
                        text(&near),
                        text(&far)
                    ));
                }
            } else if let Some([a, b]) = self.split(operand, " * ").filter(|_| may(Liberty::Fuse)) {
                return Some(format!(
                    "fused{size}({}, {}, {})",
                    text(&a),
                    text(&b),
                    text(other)
                ));
            }
        }
        None
    }

    /// The operands of an expression, within any brackets around it, if this is its operator.
    fn split(&self, expression: &Range<usize>, operator: &str) -> Option<[Range<usize>; 2]> {
        let Range { start, end } = *expression;
        if self.source.as_bytes()[start] == b'(' && closing(self.source, start) == end - 1 {
            return self.split(&(start + 1..end - 1), operator);
        }
        split_last(self.source, start..end, operator)
    }
}
