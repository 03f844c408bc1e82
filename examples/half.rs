//! Reads a mesh file, keeps what is at x ≥ 0, closes the cut, and writes that.
//!
//!     cargo run --example half -- part.stl half.stl

use outcode::{Clipper, Job, Model, Plane};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, input, output] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("give the file to read and the file to write".into());
    };
    let job = Job::new(Plane::new(1.0, 0.0, 0.0, 0.0)?).capped();

    let (model, on_reading) = Model::read(input, |_| {})?;
    let (half, on_cutting) = model.cut(&Clipper::cpu(), &job)?;
    let on_writing = half.write(output, |_| {})?;

    for warning in [on_reading, on_cutting, on_writing].concat() {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
