//! The zip file around a 3MF model, by the Open Packaging Conventions. A file in it is a *part*.

use std::borrow::Cow;
use std::io::{Cursor, Read, Write};

use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::xml::Elements;
use crate::formats::encoding;
use crate::formats::limits::{self, Budget};
use crate::model::error::{Failure, Result, quoted};

const ROOT: &str = "/3D/3dmodel.model";
const RELATIONS: &str = "/_rels/.rels";
const MODEL_RELATION: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
const TEXTURE_RELATION: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";

pub const PROLOGUE: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's place in the archive, by its [`key`].
    parts: FxHashMap<String, usize>,
    names: Vec<String>,
}

/// A part's name is the same in any case, with or without its first slash, and however it is escaped.
pub fn key(name: &str) -> String {
    let name = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
    name.replace('\\', "/")
        .trim_start_matches('/')
        .to_lowercase()
}

impl From<zip::result::ZipError> for Failure {
    fn from(error: zip::result::ZipError) -> Self {
        Self::new(format!("it is not a sound zip file, which 3MF is: {error}"))
    }
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes))?;
        let count = archive.len();
        let name =
            |index| Ok(String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).into());
        let mut names: Vec<String> = (0..count).map(name).collect::<Result<_>>()?;
        let parts = FxHashMap::from_iter(names.iter().map(|name| key(name)).zip(0..));
        let mut places = 0..;
        names.retain(|name| Some(parts[&key(name)]) == places.next());
        Ok(Self {
            archive,
            parts,
            names,
        })
    }

    /// The key of the part that has the build.
    pub fn root(&mut self, budget: &mut Budget) -> Result<String> {
        if !self.has(RELATIONS) {
            return Ok(key(ROOT));
        }
        let text = self.text(RELATIONS, budget)?;
        let mut elements = Elements::new(&text);
        while let Some(element) = elements.next()? {
            if element.text("Type")?.as_deref() == Some(MODEL_RELATION)
                && let Some(target) = element.text("Target")?
            {
                return Ok(key(&target));
            }
        }
        Ok(key(ROOT))
    }

    pub fn has(&self, name: &str) -> bool {
        self.parts.contains_key(&key(name))
    }

    /// Those of all parts, in the archive's order.
    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    pub fn bytes(&mut self, name: &str, budget: &mut Budget) -> Result<Vec<u8>> {
        let missing = || Failure::new(format!("it has no part {}", quoted(name)));
        let part = self
            .archive
            .by_index(*self.parts.get(&key(name)).ok_or_else(missing)?)?;
        let (size, mut bytes) = (part.size(), Vec::new());
        budget.spend(size as f64, "once it is unzipped")?;
        limits::reserve(&mut bytes, size as usize)?;
        // The declared size is only a claim.
        let read = part.take(size + 1).read_to_end(&mut bytes);
        match read.map_err(|error| error.to_string()) {
            Ok(length) if length as u64 == size => Ok(bytes),
            other => Err(Failure::new(format!(
                "part {} is broken: {}",
                quoted(name),
                other
                    .err()
                    .unwrap_or("it has another size than it declares".into())
            ))),
        }
    }

    pub fn text(&mut self, name: &str, budget: &mut Budget) -> Result<String> {
        let bytes = self.bytes(name, budget)?;
        let bytes = match encoding::decode(&bytes) {
            Cow::Borrowed(same) if same.len() == bytes.len() => bytes,
            decoded => decoded.into_owned(),
        };
        String::from_utf8(bytes)
            .map_err(|_| Failure::new(format!("part {} is not UTF-8", quoted(name))))
    }
}

/// A package of one model and its textures, by their names. `write_model` writes it, and returns any files of settings.
pub fn pack(
    textures: &[(String, &[u8])],
    may_be_large: bool,
    write_model: impl FnOnce(&mut dyn Write) -> Result<Vec<(String, Vec<u8>)>>,
) -> Result<Vec<u8>> {
    let relations = |targets: &mut dyn Iterator<Item = (&str, &str)>| {
        let line = |(number, (target, kind))| {
            format!("<Relationship Id=\"r{number}\" Target=\"{target}\" Type=\"{kind}\"/>\n")
        };
        let lines = String::from_iter(targets.enumerate().map(line));
        format!(
            "{PROLOGUE}<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">\n{lines}</Relationships>\n"
        )
    };
    let kinds = [
        (
            "rels",
            "application/vnd.openxmlformats-package.relationships+xml",
        ),
        (
            "model",
            "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
        ),
        ("png", "image/png"),
        ("jpg", "image/jpeg"),
        ("config", "application/octet-stream"),
        ("json", "application/json"),
        ("xml", "application/xml"),
    ];
    let kinds = kinds
        .map(|(extension, kind)| {
            format!("<Default Extension=\"{extension}\" ContentType=\"{kind}\"/>\n")
        })
        .concat();
    let kinds = format!(
        "{PROLOGUE}<Types xmlns=\"http://schemas.openxmlformats.org/package/2006/content-types\">\n{kinds}</Types>\n"
    );
    let of_root = relations(&mut [(ROOT, MODEL_RELATION)].into_iter());
    let of_model = relations(&mut textures.iter().map(|(name, _)| (&**name, TEXTURE_RELATION)));

    // The default level takes three times as long, for a tenth less.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(2));
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let lists = [
        ("/[Content_Types].xml", kinds.as_bytes()),
        (RELATIONS, of_root.as_bytes()),
    ]
    .into_iter();
    let lists = lists.chain(
        (!textures.is_empty()).then_some(("/3D/_rels/3dmodel.model.rels", of_model.as_bytes())),
    );
    for (name, bytes) in lists.chain(textures.iter().map(|(name, bytes)| (&**name, *bytes))) {
        zip.start_file(&name[1..], options)?;
        zip.write_all(bytes)?;
    }
    zip.start_file(&ROOT[1..], options.large_file(may_be_large))?;
    for (name, bytes) in write_model(&mut zip)? {
        zip.start_file(name.trim_start_matches('/'), options)?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

#[cfg(fuzzing)]
pub fn package_of(model: &[u8]) -> Result<Vec<u8>> {
    pack(&[], false, |file| {
        Ok(file.write_all(model).map(|()| Vec::new())?)
    })
}
