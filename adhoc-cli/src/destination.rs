//! Where a report goes. A file is replaced in one step, and only by a whole report.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

pub struct Destination {
    sink: Sink,
    /// What a failure is reported as.
    failure: String,
}

enum Sink {
    Stdout(io::Stdout),
    /// A pipe or a device, which cannot be replaced.
    Stream(File),
    /// Deleted if it is dropped before it takes the place of the path.
    Draft(NamedTempFile, PathBuf),
}

impl Destination {
    /// Standard output, unless there is a `path`.
    pub fn open(path: Option<&Path>, input: &Path) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self {
                sink: Sink::Stdout(io::stdout()),
                failure: "cannot write the output".to_owned(),
            });
        };
        let failure = format!("cannot write {}", path.display());
        Ok(Self { sink: Sink::for_path(path, input).context(failure.clone())?, failure })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stdout(stdout) if stdout.is_terminal())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match &mut self.sink {
            Sink::Stdout(stdout) => stdout.write_all(bytes),
            Sink::Stream(file) => file.write_all(bytes),
            Sink::Draft(draft, _) => draft.as_file_mut().write_all(bytes),
        };
        written.with_context(|| self.failure.clone())
    }

    pub fn finish(self) -> Result<()> {
        let finished = match self.sink {
            Sink::Stdout(mut stdout) => stdout.flush(),
            Sink::Stream(_) => Ok(()),
            Sink::Draft(draft, path) => draft
                .as_file()
                .sync_all()
                .and_then(|()| draft.persist(path).map(drop).map_err(|e| e.error)),
        };
        finished.context(self.failure)
    }
}

impl Sink {
    fn for_path(path: &Path, input: &Path) -> Result<Self> {
        let earlier = fs::metadata(path).ok();
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return Ok(Self::Stream(File::options().write(true).open(path)?));
        }
        // Through a link, it is the file linked to that is replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        ensure!(fs::canonicalize(input).ok().as_ref() != Some(&path), "it is the book itself");
        ensure!(
            !earlier.as_ref().is_some_and(|earlier| earlier.permissions().readonly()),
            "it is read-only"
        );
        let folder =
            path.parent().filter(|folder| folder.is_dir()).context("its folder does not exist")?;
        // Created like any file, rather than with a temporary file's private permissions.
        let draft = tempfile::Builder::new()
            .prefix(".adhoc-")
            .make_in(folder, |draft| File::create_new(draft))?;
        if let Some(earlier) = earlier {
            draft.as_file().set_permissions(earlier.permissions())?;
        }
        Ok(Self::Draft(draft, path))
    }
}
