//! What the panel's buttons do. These are the only calls that wait for the device.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use outcode::formats::Format;
use outcode::verify::{Candidate, verify};
use outcode::{Clipper, Keep, Volume};

use super::MeshPage;
use super::scene::Scene;

impl MeshPage {
    fn latest_cut(&self) -> Result<(&Volume, Keep)> {
        let (volume, keep) = self
            .clipped_by
            .as_ref()
            .context("no frame has been clipped yet")?;
        Ok((volume, *keep))
    }

    /// Reads back the very buffers that the frame on show was drawn from.
    pub(super) fn verify(&self) -> Result<String> {
        let ((volume, keep), mesh) = (self.latest_cut()?, self.scene.mesh());
        let drawn = self.scene.sides[0].output.read(&mesh)?;
        let found = verify(&mesh, volume, keep, &Candidate::from(&drawn[0]))?;
        ensure!(found.passed(), "{found}");
        Ok(format!("Verified: {found}."))
    }

    pub(super) fn export(&self) -> Result<String> {
        let ((volume, keep), mesh) = (self.latest_cut()?, self.scene.mesh());
        let (clipper, path) = (Clipper::gpu(&self.gpu), Path::new(&self.export_path));
        let format = Format::from_path(path)?;
        let model = if self.capped {
            let solid = clipper.clip_solid(&mesh, volume, keep)?;
            let mut model = self.scene.model.with_clipped([solid.surface()])?;
            model.add_caps(solid.caps());
            model
        } else {
            self.scene
                .model
                .with_clipped([&clipper.clip(&mesh, volume, keep)?])?
        };
        let mut lines = crate::models::save(&model, path, format)?;
        lines.insert(
            0,
            format!("Wrote {}.", std::path::absolute(path)?.display()),
        );
        Ok(lines.join("\n"))
    }

    pub(super) fn stand_up(&mut self) -> Result<String> {
        self.show(Scene::new(
            &self.gpu,
            self.scene.model.clone(),
            self.z_is_up,
        )?);
        Ok(String::new())
    }
}
