//! The demo's host in a browser, where files come and go as bytes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use outcode::formats::{Format, Model, ReadOptions};
use wasm_bindgen::prelude::*;

use crate::demo::{Host, Job};

/// What the library says of a file that a model refers to, since a page can reach none.
const MISSING: &str = "no such file";

const ONE_FILE: &str =
    "A page gets one file at a time. A .glb or .3mf file holds all that it needs.";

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
        let explain = |message: String| {
            let named = message.replacen("the input", &name.to_string_lossy(), 1);
            match message.contains(MISSING) {
                true => format!("{named}\n{ONE_FILE}"),
                false => named,
            }
        };
        match Model::read_from(&bytes[..], options) {
            Ok((model, warnings)) => Ok((model, warnings.into_iter().map(explain).collect())),
            Err(error) => Err(anyhow!(explain(error.to_string()))),
        }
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
