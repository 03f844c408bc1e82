//! Values of flags that several subcommands take.

use clap::ValueEnum;
use outcode::Keep;

#[derive(Clone, Copy, ValueEnum)]
pub enum KeepFlag {
    Inside,
    Outside,
}

impl From<KeepFlag> for Keep {
    fn from(flag: KeepFlag) -> Self {
        match flag {
            KeepFlag::Inside => Self::Inside,
            KeepFlag::Outside => Self::Outside,
        }
    }
}

/// `N` finite numbers with commas between them.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |word: &str| {
        let number = word
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| format!("{:?} is not a finite number", word.trim()))
    };
    let numbers = text
        .split(',')
        .map(number)
        .collect::<Result<Vec<f64>, _>>()?;
    let count = numbers.len();
    numbers
        .try_into()
        .map_err(|_| format!("it takes {N} numbers with commas between them, and has {count}"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    let [number] = numbers(text)?;
    (number > 0.0)
        .then_some(number)
        .ok_or_else(|| "it must be above zero".into())
}
