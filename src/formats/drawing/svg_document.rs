//! An SVG file's XML, for what usvg does not tell.

use usvg::roxmltree::{Document, Node, ParsingOptions};

use crate::model::error::{Failure, Result};

pub const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

/// How the ids that are given to layers with none begin.
pub const LENT_ID: &str = "outcode-unnamed-layer-";

pub fn parse(text: &str) -> Result<Document<'_>> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| Failure::new(error.to_string()))?;
    match document.root_element().has_tag_name("svg") {
        true => Ok(document),
        false => Err(Failure::new("this is not SVG")),
    }
}

/// The text with an id on every layer, if one had none. Only by that can a layer be found in usvg's tree.
pub fn with_layer_ids(document: &Document<'_>) -> Option<String> {
    let is_layer = |node: &Node<'_, '_>| {
        node.has_tag_name("g")
            && ["groupmode", "label"]
                .iter()
                .any(|&name| node.has_attribute((INKSCAPE, name)))
    };
    let (text, mut amended, mut copied) = (
        document.input_text(),
        String::new(),
        document.root_element().range().start,
    );
    let first = copied;
    for layer in document
        .descendants()
        .filter(|node| is_layer(node) && !node.has_attribute("id"))
    {
        // One that an entity brings in lies before the root.
        if let Some(at) = layer
            .attributes()
            .next()
            .map(|attribute| attribute.range().start)
            .filter(|&at| at > copied)
        {
            amended += &format!(r#"{}id="{LENT_ID}{at}" "#, &text[copied..at]);
            copied = at;
        }
    }
    (copied > first).then(|| [&text[..first], &amended, &text[copied..]].concat())
}

/// usvg drops these with no trace. They may be in an attribute, a `style` or a style sheet.
pub fn is_hidden(node: Node<'_, '_>) -> bool {
    let sheet = node.text().filter(|_| node.has_tag_name("style"));
    let mut styles = node.attribute("style").into_iter().chain(sheet);
    node.attribute("display") == Some("none")
        || styles.any(|style| {
            style
                .replace(char::is_whitespace, "")
                .contains("display:none")
        })
}
