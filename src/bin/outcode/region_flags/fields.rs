//! The flags that cut by a value at each vertex.

use clap::Args;
use outcode::Field;
use outcode::glam::DVec3;

use crate::flags::numbers;

#[derive(Args)]
#[command(
    next_help_heading = "Cuts by a value (repeatable; as fine as the mesh, and with no caps)"
)]
pub struct FieldFlags {
    /// A ball: its centre and its radius
    #[arg(long, value_name = "x,y,z,r", allow_hyphen_values = true, value_parser = sphere)]
    sphere: Vec<Field>,
    /// A cylinder: the middles of its two ends, and its radius
    #[arg(long, value_name = "x0,y0,z0,x1,y1,z1,r", allow_hyphen_values = true, value_parser = cylinder)]
    cylinder: Vec<Field>,
    /// Where a vertex property is at least (>=) or at most (<=) a number. `outcode info` lists them
    #[arg(id = "where", long, value_name = "NAME>=VALUE", value_parser = condition)]
    conditions: Vec<Field>,
}

impl FieldFlags {
    pub fn fields(&self) -> Vec<Field> {
        [&self.sphere[..], &self.cylinder, &self.conditions].concat()
    }
}

fn radius(radius: f64) -> Result<f64, String> {
    (radius > 0.0)
        .then_some(radius)
        .ok_or_else(|| "its radius must be above zero".into())
}

fn sphere(text: &str) -> Result<Field, String> {
    let [x, y, z, r] = numbers(text)?;
    Ok(Field::Sphere(DVec3::new(x, y, z), radius(r)?))
}

fn cylinder(text: &str) -> Result<Field, String> {
    let all = numbers::<7>(text)?;
    let ends = [0, 3].map(|start| DVec3::from_slice(&all[start..]));
    (ends[1] - ends[0])
        .try_normalize()
        .ok_or("its two ends must be apart")?;
    Ok(Field::Cylinder(ends, radius(all[6])?))
}

fn condition(text: &str) -> Result<Field, String> {
    match (text.rsplit_once(">="), text.rsplit_once("<=")) {
        (Some((name, limit)), _) => Ok(Field::AtLeast(name.trim().into(), numbers::<1>(limit)?[0])),
        (_, Some((name, limit))) => Ok(Field::AtMost(name.trim().into(), numbers::<1>(limit)?[0])),
        _ => Err("it takes 'NAME>=VALUE' or 'NAME<=VALUE', in quotes".into()),
    }
}
