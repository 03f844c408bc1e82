//! The demo's host in a browser, where files come and go as bytes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use outcode::formats::{ErrorKind, Format, Model, ReadOptions};
use wasm_bindgen::prelude::*;

use crate::demo::{Host, Job};

/// In the library's warning of a texture or an `.mtl` that it cannot find. Unlike an error, a warning
/// has no kind.
const MISSING: &str = "no such file";

const ONE_FILE: &str =
    "A page gets one file at a time. A .glb or .3mf file holds all that it needs.";

const TOO_LARGE: &str = "A page cannot raise its limits. Try this file with the outcode command.";

#[wasm_bindgen]
extern "C" {
    /// What `page/main.js` does for the demo.
    #[derive(Clone)]
    pub type Page;

    #[wasm_bindgen(method)]
    fn download(this: &Page, name: &str, bytes: &[u8]);

    #[wasm_bindgen(method)]
    fn offer(this: &Page, command: &str);

    #[wasm_bindgen(method)]
    pub fn fail(this: &Page, message: &str);
}

pub struct Browser {
    page: Page,
    /// The files that have been given, and not read yet.
    files: RefCell<HashMap<PathBuf, Vec<u8>>>,
}

impl Browser {
    pub fn new(page: Page) -> Self {
        Self {
            page,
            files: RefCell::default(),
        }
    }

    pub fn receive(&self, name: PathBuf, bytes: Vec<u8>) {
        self.files.borrow_mut().insert(name, bytes);
    }
}

impl Host for Browser {
    fn read(&self, name: &Path) -> Result<(Model, Vec<String>)> {
        let bytes = self
            .files
            .borrow_mut()
            .remove(name)
            .context("no file was given")?;
        let options = ReadOptions::new()
            .confined()
            .format(Format::from_path(name)?);
        let named = |message: &str| message.replacen("the input", &name.to_string_lossy(), 1);
        let (model, warnings) = Model::read_from(&bytes[..], options).map_err(|error| {
            let message = named(&error.to_string());
            match error.kind() {
                ErrorKind::NotFound => anyhow!("{message}\n{ONE_FILE}"),
                ErrorKind::TooLarge => anyhow!("{message}\n{TOO_LARGE}"),
                _ => anyhow!(message),
            }
        })?;
        let mut lines: Vec<_> = warnings.iter().map(|warning| named(warning)).collect();
        if warnings.iter().any(|warning| warning.contains(MISSING)) {
            lines.push(ONE_FILE.into());
        }
        Ok((model, lines))
    }

    fn save(&self, model: &Model, name: &Path, format: Format) -> Result<Vec<String>> {
        let (name, mut bytes) = (name.to_string_lossy(), Vec::new());
        let mut lines = model.write_to(&mut bytes, format)?;
        self.page.download(&name, &bytes);
        lines.insert(0, format!("Downloaded {name}."));
        Ok(lines)
    }

    fn offer(&self, command: &str) {
        self.page.offer(command);
    }

    fn run(&self, job: Job) {
        wasm_bindgen_futures::spawn_local(job);
    }
}
