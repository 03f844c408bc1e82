//! Layers as DXF release 12, the plainest that is still in use.
//!
//! A file is a list of pairs, each a group code on one line and its value on the next.

use std::io::{self, Write};

use super::{Layer, corners};

pub fn write(layers: &[Layer], file: &mut dyn Write) -> io::Result<()> {
    // Names sort as the layers do.
    let digits = layers.len().to_string().len();
    let name = |number: usize| format!("LAYER_{number:0digits$}");

    write!(
        file,
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n"
    )?;
    write!(file, "0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n1\n")?;
    write!(
        file,
        "0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid\n72\n65\n73\n0\n40\n0\n0\nENDTAB\n"
    )?;
    // The count is a hint, and a 16-bit one.
    write!(
        file,
        "0\nTABLE\n2\nLAYER\n70\n{}\n",
        layers.len().min(i16::MAX as usize)
    )?;
    for number in 0..layers.len() {
        write!(
            file,
            "0\nLAYER\n2\n{}\n70\n0\n62\n7\n6\nCONTINUOUS\n",
            name(number)
        )?;
    }
    write!(file, "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n")?;
    for (number, layer) in layers.iter().enumerate() {
        let (name, height) = (name(number), layer.height);
        for stroke in layer.strokes() {
            // Code 66 says that vertices follow, 30 gives the elevation, and 70 whether it is closed.
            let closed = u8::from(stroke.is_closed());
            write!(
                file,
                "0\nPOLYLINE\n8\n{name}\n66\n1\n10\n0\n20\n0\n30\n{height:?}\n70\n{closed}\n"
            )?;
            for point in corners(stroke) {
                write!(
                    file,
                    "0\nVERTEX\n8\n{name}\n10\n{:?}\n20\n{:?}\n30\n{height:?}\n",
                    point.x, point.y
                )?;
            }
            write!(file, "0\nSEQEND\n8\n{name}\n")?;
        }
    }
    write!(file, "0\nENDSEC\n0\nEOF\n")
}
