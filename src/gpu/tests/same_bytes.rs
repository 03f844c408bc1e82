//! No liberty that WGSL gives a compiler can move a byte of a result.

use std::collections::BTreeSet;

use naga::{BinaryOperator as Operator, Expression, MathFunction as Math, ScalarKind};

use super::liberties::{Liberty::*, take, without_fences};
use super::{rewriting, validated, variants};
use crate::check::cases::{CASES, Case};
use crate::check::inputs::Random;
use crate::check::subject::Subject;
use crate::gpu::source::with_exchanges;
use crate::gpu::stage::stages;
use crate::gpu::{DeviceClipper, Waiting};

fn is_as_pinned(case: &Case, device: &DeviceClipper) -> bool {
    let subject = Subject::new(Some(device), Waiting::Block);
    pollster::block_on(case.hash(&subject)).unwrap() == case.pinned
}

#[test]
fn fused_products_and_inexact_division_change_nothing() {
    let device = rewriting(|source| take(&[Fuse, Divide], source));
    CASES
        .iter()
        .for_each(|case| assert!(is_as_pinned(case, &device), "{}", case.name));
}

#[test]
fn reordered_sums_change_nothing() {
    let device = rewriting(|source| take(&[Reorder], source));
    CASES
        .iter()
        .for_each(|case| assert!(is_as_pinned(case, &device), "{}", case.name));
}

#[test]
fn exchanges_in_place_of_stores_change_nothing() {
    let device = rewriting(with_exchanges);
    for case in CASES
        .iter()
        .filter(|case| ["six planes", "a scattered mesh"].contains(&case.name))
    {
        assert!(is_as_pinned(case, &device), "{}", case.name);
    }
}

#[test]
fn without_the_fences_each_liberty_moves_bytes() {
    let case = CASES.iter().find(|case| case.name == "six planes").unwrap();
    let rewrites: [fn(String) -> String; 3] = [
        |source| take(&[Reorder], without_fences(source)),
        |source| take(&[Fuse], without_fences(source)),
        |source| take(&[Divide], without_fences(source)),
    ];
    assert_eq!(
        rewrites.map(|rewrite| is_as_pinned(case, &rewriting(rewrite))),
        [false; 3]
    );
}

#[test]
fn the_stand_in_for_a_fused_product_rounds_once() {
    let mut trials = Random(2).trials();
    trials.retain(|&[a, b, ..]| (1e-15..1e15).contains(&(a * b).abs()));
    let device = rewriting(|source| take(&[Fuse], without_fences(source)));
    let results = pollster::block_on(device.probe(&trials, Waiting::Block)).unwrap();
    assert!(
        trials
            .iter()
            .any(|&[a, b, c, _]| a.mul_add(b, c) != a * b + c)
    );
    for (&[a, b, c, _], result) in trials.iter().zip(results) {
        assert_eq!(result[2], a.mul_add(b, c), "{a:e} · {b:e} + {c:e}");
    }
}

/// So a new kernel cannot bring plain arithmetic in unseen.
#[test]
fn floats_are_rounded_only_in_the_strict_functions_and_the_estimates() {
    let rounds = |expression: &Expression| match expression {
        Expression::Binary { op, .. } => matches!(
            op,
            Operator::Add
                | Operator::Subtract
                | Operator::Multiply
                | Operator::Divide
                | Operator::Modulo
        ),
        Expression::Math { fun, .. } => {
            !matches!(fun, Math::Abs | Math::Min | Math::Max | Math::Clamp)
        }
        _ => false,
    };
    let mut found = BTreeSet::new();
    for stage in &stages::ALL {
        for (module, info) in variants().map(|variant| validated(stage, variant)) {
            for (function, info) in super::functions(&module, &info) {
                let is_float = |handle: naga::Handle<Expression>| {
                    info[handle].ty.inner_with(&module.types).scalar_kind()
                        == Some(ScalarKind::Float)
                };
                let mut all = function.expressions.iter();
                if all.any(|(handle, expression)| rounds(expression) && is_float(handle)) {
                    found.extend(function.name.clone());
                }
            }
        }
    }
    found.retain(|name| !name.starts_with("estimate_"));
    assert_eq!(
        Vec::from_iter(found),
        ["product", "product3", "product4", "sum", "sum3", "sum4"]
    );
}
