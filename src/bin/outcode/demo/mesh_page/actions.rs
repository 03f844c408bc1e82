//! What the panel's buttons do.

use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use outcode::formats::Format;
use outcode::verify::{Candidate, verify};
use outcode::{Job, Keep, Primitive, Volume};

use super::MeshPage;
use super::scene::Scene;
use super::stamped::Stamped;

impl MeshPage {
    fn latest_cut(&self) -> Result<(Volume, Keep)> {
        self.clipped_by
            .clone()
            .context("no frame has been clipped yet")
    }

    /// Reads back the very buffers that the frame on show was drawn from, and posts the verdict.
    pub(super) fn verify(&mut self, context: egui::Context) -> Result<()> {
        if let Some(Stamped { job, parts, .. }) = &self.scene.stamped {
            let all = job.verify(&self.scene.model.source(), &parts[0])?;
            let found = all
                .iter()
                .min_by_key(|found| found.passed())
                .context("nothing was cut")?;
            ensure!(found.passed(), "{found}");
            self.notice.post(Ok(format!("Verified: {found}.")));
            return Ok(());
        }
        let ((volume, keep), model) = (self.latest_cut()?, Rc::clone(&self.scene.model));
        let output = self.scene.sides[0].take_output()?;
        let verdict = async move {
            let meshes = [model.mesh(Primitive::Triangles)];
            let drawn = output.read_async(&meshes).await?;
            let found = verify(&meshes[0], &volume, keep, &Candidate::from(&drawn[0]))?;
            ensure!(found.passed(), "{found}");
            Ok(format!("Verified: {found}."))
        };
        let notice = self.notice.clone();
        self.host.run(Box::pin(async move {
            notice.post(verdict.await);
            context.request_repaint();
        }));
        Ok(())
    }

    /// Saves the cut on show, and offers the command that gives the same bytes.
    pub(super) fn export(&self) -> Result<String> {
        let (model, path) = (&self.scene.model, Path::new(&self.export_path));
        let format = Format::from_path(path)?;
        let (cut, warnings, command) = if let Some(stamped) = &self.scene.stamped {
            let (part, (input, flags)) = (&stamped.parts[0], stamped.input_and_flags());
            let command = format!(
                "echo '{input}' | {}",
                self.command(&flags, stamped.stamp.keep)
            );
            (model.apply(part.clone())?, part.warnings(), Some(command))
        } else {
            let (volume, keep) = self.latest_cut()?;
            let in_file = model.volume_in_file(&volume)?;
            let job = Job::new(&in_file).keep(keep);
            let (cut, warnings) =
                model.cut(&self.native, &if self.capped { job.capped() } else { job })?;
            let flag = |[a, b, c, d]: [f64; 4]| format!(" --plane {a:?},{b:?},{c:?},{d:?}");
            let flags = String::from_iter(
                in_file
                    .planes()
                    .iter()
                    .map(|plane| flag(plane.coefficients())),
            );
            (
                cut,
                warnings,
                (!flags.is_empty()).then(|| self.command(&flags, keep)),
            )
        };
        let lines = [self.host.save(&cut, path, format)?, warnings].concat();
        if let Some(command) = command {
            self.host.offer(&command);
        }
        Ok(lines.join("\n"))
    }

    /// `region` has the flags that say what to cut by.
    fn command(&self, region: &str, keep: Keep) -> String {
        let [input, output] = [&self.input, Path::new(&self.export_path)].map(quoted);
        let mut command = format!("outcode clip {input} -o {output}{region}");
        if keep == Keep::Outside {
            command += " --keep outside";
        }
        if self.capped {
            command += " --cap";
        }
        command
    }

    pub(super) fn stand_up(&mut self) -> Result<String> {
        let model = Rc::clone(&self.scene.model);
        self.show(Scene::new(&self.gpu, model, self.z_is_up)?);
        Ok(String::new())
    }
}

/// A file's name as one word of a POSIX shell, which no command takes for a flag.
fn quoted(path: &Path) -> String {
    let name = path.to_string_lossy();
    let name = if name.starts_with('-') {
        format!("./{name}")
    } else {
        name.into()
    };
    match name
        .chars()
        .all(|letter| letter.is_alphanumeric() || "_-./:".contains(letter))
    {
        true => name,
        false => format!("'{}'", name.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_one_word() {
        let names =
            ["part.stl", "it's $HOME.stl", "-o.stl"].map(|name| super::quoted(name.as_ref()));
        assert_eq!(names, ["part.stl", r"'it'\''s $HOME.stl'", "./-o.stl"]);
    }
}
