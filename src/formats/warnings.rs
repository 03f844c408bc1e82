//! What a reader or a writer had to leave out.

use std::path::Path;

use crate::model::error::one_line;

/// Distinct warnings, in the order they arose.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    usual: Vec<String>,
    /// These come first, and no number of others can crowd them out.
    insisted: Vec<String>,
}

impl Warnings {
    /// A screenful. A file with more has one fault many times over.
    const MOST: usize = 24;

    pub fn add(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.usual.len() > Self::MOST || self.usual.contains(&warning) {
            return;
        }
        let full = self.usual.len() == Self::MOST;
        self.usual.push(if full {
            "further warnings are not shown".into()
        } else {
            warning
        });
    }

    pub fn insist(&mut self, warning: String) {
        self.insisted.push(warning);
    }

    pub fn add_if(&mut self, applies: bool, warning: &str) {
        if applies {
            self.add(warning);
        }
    }

    pub fn extend(&mut self, more: Self) {
        more.usual.into_iter().for_each(|warning| self.add(warning));
        self.insisted.extend(more.insisted);
    }

    pub fn about(&self, path: &Path) -> Vec<String> {
        let line = |warning| one_line(&format!("{}: {warning}", path.display()));
        self.insisted.iter().chain(&self.usual).map(line).collect()
    }
}
