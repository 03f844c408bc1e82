//! Files that take their names together, and only once all are whole.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use rustc_hash::FxHashMap;
use tempfile::TempPath;

use crate::lock::lock;
use crate::model::error::Error;

/// Writes any number of files, all or none. Until it is [committed](Self::commit) each is a temporary file in its
/// folder. If it is dropped, or anything fails, those are removed and every earlier file is as it was.
///
/// ```
/// use outcode::formats::{Format, Transaction};
/// use outcode::{Clipper, Job, Model, Plane, samples};
///
/// # let folder = tempfile::tempdir()?;
/// # let (top, bottom) = (folder.path().join("top.stl"), folder.path().join("bottom.stl"));
/// let torus = samples::torus(48, 24);
/// let model = Model::from_triangles(torus.positions, torus.triangles)?;
/// let job = Job::new(Plane::new(0.0, 0.0, 1.0, -0.55)?).with_rest().capped();
///
/// let mut files = Transaction::new();
/// for (part, path) in Clipper::cpu().run(&model.source(), &job).zip([&top, &bottom]) {
///     files.add(&model.apply(part?)?, path, Format::Stl, |_| {})?;
/// }
/// assert!(!top.exists());
/// files.commit()?;
/// assert!(top.exists() && bottom.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Transaction {
    staged: Arc<Mutex<Staged>>,
    /// With links resolved.
    protected: Vec<PathBuf>,
}

#[derive(Debug, Default)]
struct Staged {
    files: Vec<Pending>,
    /// The numbers of those, by their resolved path in lower case. Some file systems ignore case.
    namesakes: FxHashMap<OsString, Vec<usize>>,
    /// The folders that it made, each after its parent.
    folders: Vec<PathBuf>,
    is_abandoned: bool,
}

#[derive(Debug)]
struct Pending {
    temporary: TempPath,
    path: PathBuf,
    resolved: PathBuf,
    /// Whether a file had that name when this one was begun.
    replaces: bool,
}

/// The open transactions, if anyone has asked to [watch](Transaction::watch_all) them. None once they are stopped.
type Watched = Mutex<Option<Vec<Weak<Mutex<Staged>>>>>;
static WATCHED: OnceLock<Watched> = OnceLock::new();

impl Default for Transaction {
    fn default() -> Self {
        Self::new()
    }
}

impl Transaction {
    /// One with no files.
    pub fn new() -> Self {
        let staged = Arc::<Mutex<Staged>>::default();
        match WATCHED.get().map(lock).as_deref_mut() {
            Some(Some(open)) => {
                open.retain(|staged| staged.strong_count() > 0);
                open.push(Arc::downgrade(&staged));
            }
            Some(None) => lock(&staged).abandon(),
            None => {}
        }
        Self {
            staged,
            protected: Vec::new(),
        }
    }

    /// For a program that is to end cleanly on Ctrl-C. It returns a function that abandons every transaction which
    /// is begun from now on, be it that of a single `write`. Call that on any thread, but not in a signal's handler.
    /// It lets a commit that has begun finish.
    pub fn watch_all() -> impl Fn() + Send + Sync {
        let watched = WATCHED.get_or_init(|| Mutex::new(Some(Vec::new())));
        move || {
            let open = lock(watched).take().unwrap_or_default();
            for staged in open.iter().filter_map(Weak::upgrade) {
                lock(&staged).abandon();
            }
        }
    }

    /// Makes it an error to replace this file, such as the input, by whatever name.
    pub fn protect(&mut self, path: impl AsRef<Path>) {
        self.protected.push(resolved(path.as_ref()));
    }

    /// Makes a folder and its parents. Those that are new are removed again unless it is committed.
    ///
    /// # Errors
    /// If one cannot be made.
    pub fn make_folder(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let (folder, mut staged) = (folder.as_ref(), lock(&self.staged));
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.is_dir();
        let missing = Vec::from_iter(folder.ancestors().take_while(is_missing));
        let make = |&new: &&Path| match staged.check().and_then(|()| fs::create_dir(new)) {
            Err(_) if new.is_dir() => Ok(()),
            made => made.map(|()| staged.folders.push(new.into())),
        };
        missing.iter().rev().try_for_each(make).map_err(|error| {
            let cause = format!("cannot make the folder: {error}");
            Error::new(folder, io::Error::new(error.kind(), cause))
        })
    }

    /// Gives every file its name. If one cannot take it, those before it are undone.
    ///
    /// # Errors
    /// In that case, or if adding a file has failed.
    pub fn commit(self) -> Result<(), Error> {
        let mut staged = lock(&self.staged);
        staged
            .check()
            .map_err(|error| Error::new(Path::new("the output"), error))?;
        // Each model comes after its companions.
        let mut replaced = Vec::new();
        while let Some(file) = staged.files.pop() {
            let (path, has_namesake) = (
                file.path.clone(),
                staged.namesakes[&key(&file.resolved)].len() > 1,
            );
            if let Err(error) = file.place(has_namesake, staged.files.is_empty(), &mut replaced) {
                replaced.into_iter().rev().for_each(restore);
                return Err(Error::new(&path, error));
            }
        }
        staged.folders.clear();
        Ok(())
    }

    /// Begins a file, with the permissions of any that has its name now.
    pub(super) fn create(&mut self, path: &Path) -> io::Result<File> {
        let existing = fs::metadata(path).ok();
        let (resolved, mut staged) = (resolved(path), lock(&self.staged));
        staged.check()?;
        match &existing {
            Some(existing) if !existing.is_file() => return Err(not_regular()),
            Some(existing) if existing.permissions().readonly() => {
                return Err(io::Error::new(
                    io::ErrorKind::PermissionDenied,
                    "the file is read-only",
                ));
            }
            _ if self.protected.contains(&resolved) => {
                return Err(io::Error::other("it would replace the input"));
            }
            _ if staged
                .namesakes_of(&resolved)
                .any(|file| file.resolved == resolved) =>
            {
                return Err(twice());
            }
            _ => {}
        }
        // Its own message would name the temporary file.
        let (file, temporary) = beside(path, |path| File::create_new(path)).map_err(|error| {
            let cause = format!("cannot create a file in its folder: {}", error.kind());
            io::Error::new(error.kind(), cause)
        })?;
        if let Some(existing) = &existing {
            file.set_permissions(existing.permissions())?;
        }
        let number = staged.files.len();
        staged
            .namesakes
            .entry(key(&resolved))
            .or_default()
            .push(number);
        staged.files.push(Pending {
            replaces: fs::symlink_metadata(path).is_ok(),
            path: path.into(),
            temporary,
            resolved,
        });
        Ok(file)
    }

    /// Begins a file as [`create`](Self::create) does, and returns the temporary name to open it by.
    pub(super) fn create_closed(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.create(path)?;
        let staged = lock(&self.staged);
        staged.check()?;
        Ok(staged.files[staged.files.len() - 1].temporary.to_path_buf())
    }

    /// If it has a file that may be `path`: where that is now, and whether it surely is.
    pub(super) fn namesake(&self, path: &Path) -> Option<(PathBuf, bool)> {
        let (resolved, staged) = (resolved(path), lock(&self.staged));
        let file = staged.namesakes_of(&resolved).next()?;
        Some((file.temporary.to_path_buf(), file.resolved == resolved))
    }

    /// Passes on the outcome of writing a file. After a failure that file is not whole, so none is committed.
    pub(super) fn unless_failed<T, E>(&mut self, outcome: Result<T, E>) -> Result<T, E> {
        outcome.inspect_err(|_| lock(&self.staged).abandon())
    }
}

impl Staged {
    fn check(&self) -> io::Result<()> {
        match self.is_abandoned {
            true => Err(io::Error::other(
                "writing was interrupted or has failed, so no file is changed",
            )),
            false => Ok(()),
        }
    }

    fn namesakes_of(&self, resolved: &Path) -> impl Iterator<Item = &Pending> {
        let numbers = self.namesakes.get(&key(resolved)).into_iter().flatten();
        numbers.filter_map(|&number| self.files.get(number))
    }

    fn abandon(&mut self) {
        self.is_abandoned = true;
        self.files.clear();
        // One that another program has put something in stays.
        while let Some(folder) = self.folders.pop() {
            fs::remove_dir(folder).ok();
        }
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        lock(&self.staged).abandon();
    }
}

/// A name that has been taken, and the file that had it before, under a temporary name.
type Replaced = (PathBuf, Option<TempPath>);

impl Pending {
    /// Nothing can fail after the last file, so the one that it replaces is not kept.
    fn place(
        self,
        has_namesake: bool,
        is_last: bool,
        replaced: &mut Vec<Replaced>,
    ) -> io::Result<()> {
        let Self {
            temporary, path, ..
        } = self;
        let existing = fs::symlink_metadata(&path).ok();
        match &existing {
            Some(existing) if existing.is_dir() => return Err(not_regular()),
            // Its namesake has just been given this name, on a file system that ignores case.
            Some(_) if has_namesake && !self.replaces => return Err(twice()),
            Some(_) if !is_last => {
                // With a link, the name is never without a file.
                let keep = |aside: &Path| match fs::hard_link(&path, aside) {
                    Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                        fs::rename(&path, aside)
                    }
                    linked => linked,
                };
                replaced.push((path.clone(), Some(beside(&path, keep)?.1)));
            }
            _ => {}
        }
        temporary.persist(&path).map_err(|failure| failure.error)?;
        replaced.extend(existing.is_none().then_some((path, None)));
        Ok(())
    }
}

fn restore((path, earlier): Replaced) {
    match earlier {
        // Under its temporary name, it is at least not lost.
        Some(earlier) if fs::rename(&earlier, &path).is_err() => drop(earlier.keep()),
        Some(_) => {}
        None => drop(fs::remove_file(path)),
    }
}

/// Makes something under a temporary name, in the folder of `path`.
fn beside<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let made = tempfile::Builder::new()
        .prefix(".outcode-")
        .make_in(folder, make)?;
    Ok(made.into_parts())
}

/// The one name of a file, which need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || {
        Some(
            path.parent()?
                .join(".")
                .canonicalize()
                .ok()?
                .join(path.file_name()?),
        )
    };
    path.canonicalize()
        .ok()
        .or_else(in_folder)
        .unwrap_or_else(|| path.into())
}

fn key(resolved: &Path) -> OsString {
    resolved.to_string_lossy().to_lowercase().into()
}

fn not_regular() -> io::Error {
    io::Error::other("it is not a regular file")
}

fn twice() -> io::Error {
    io::Error::other("two of the outputs are this one file")
}

/// Writes any file as models are written: whole or not at all. After a failure, an earlier file of
/// that name is as it was.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// outcode::formats::write_whole(&path, |file| writeln!(file, "cut at z = 12.5"))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "cut at z = 12.5\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `write` fails, or the file cannot be written.
pub fn write_whole(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let mut files = Transaction::new();
    let written = files.create(path).and_then(|file| {
        let mut file = BufWriter::new(file);
        write(&mut file).and_then(|()| file.flush())
    });
    written.map_err(|error| Error::new(path, error))?;
    files.commit()
}
