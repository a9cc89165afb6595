//! Files that are written whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::{Error, Source};

const STANDARD_OUTPUT: [&str; 3] = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
const STANDARD_ERROR: [&str; 3] = ["/dev/stderr", "/dev/fd/2", "/proc/self/fd/2"];

/// A checked place for output: make it before the work starts, and write to it afterwards.
///
/// A file is written beside its place and then renamed, so that a failure leaves the old one as it
/// was. Links are followed. Devices and pipes, such as `/dev/stdout`, are written to directly.
#[derive(Debug, Clone)]
pub struct Destination {
    name: String,
    path: PathBuf,
    is_stream: bool,
}

impl Destination {
    /// Checks that `path` can be written, and is none of `inputs` under any name. Nothing is left
    /// on the disk. Pass every file that the run reads, and earlier outputs too.
    pub fn new(path: impl AsRef<Path>, inputs: &[Source]) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let (path, is_stream) = follow(path.as_ref());
        for input in inputs {
            // A folder that cannot be listed is reported when it is read.
            let files = input.members().ok().flatten().unwrap_or_else(|| vec![input.clone()]);
            if files.iter().filter_map(Source::location).any(|file| is_same_file(file, &path)) {
                return Err(Error::Overwrite { file: name });
            }
        }
        let destination = Self { name, path, is_stream };
        destination.probe().map_err(|cause| destination.failure(cause))?;
        Ok(destination)
    }

    /// Whether this replaces the file that standard output is redirected to, so that whatever the
    /// process prints is lost.
    #[doc(hidden)]
    pub fn replaces_standard_output(&self) -> bool {
        !self.is_stream && is_same_file(Path::new(STANDARD_OUTPUT[0]), &self.path)
    }

    /// Whether what is written here is shown on a terminal.
    #[doc(hidden)]
    pub fn is_terminal(&self) -> bool {
        // Only a device is opened to ask: opening a named pipe would wait for its reader, and
        // closing it again would end that reader's input.
        #[cfg(unix)]
        {
            use std::os::unix::fs::FileTypeExt;
            if !fs::metadata(&self.path).is_ok_and(|about| about.file_type().is_char_device()) {
                return false;
            }
        }
        self.is_stream
            && OpenOptions::new().append(true).open(&self.path).is_ok_and(|to| to.is_terminal())
    }

    /// Replaces the content.
    pub fn write(&self, content: impl AsRef<[u8]>) -> Result<(), Error> {
        self.write_with(|to| to.write_all(content.as_ref()))
    }

    /// Replaces the content with what `fill` writes, if it succeeds.
    pub fn write_with(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let pour = |to: &mut dyn Write| {
            let mut buffered = BufWriter::new(to);
            fill(&mut buffered)?;
            buffered.flush()
        };
        let write = || {
            // Opened anew, a file that the shell redirected to would have an offset of its own, and
            // what the process prints next would overwrite this.
            if is_among(&self.path, &STANDARD_OUTPUT) {
                return pour(&mut io::stdout().lock());
            }
            if is_among(&self.path, &STANDARD_ERROR) {
                return pour(&mut io::stderr().lock());
            }
            if self.is_stream {
                return pour(&mut OpenOptions::new().append(true).open(&self.path)?);
            }
            let draft = self.draft()?;
            pour(&mut draft.as_file())?;
            if let Ok(old) = fs::metadata(&self.path) {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_all()?;
            draft.persist(&self.path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|cause| self.failure(cause))
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::Write { file: self.name.clone(), cause }
    }

    fn probe(&self) -> io::Result<()> {
        let refuse = |kind, reason: &str| Err(io::Error::new(kind, reason));
        match fs::metadata(&self.path) {
            _ if self.path.is_dir()
                || self.name.is_empty()
                || self.name.ends_with(std::path::is_separator) =>
            {
                refuse(io::ErrorKind::IsADirectory, "it is a folder; give the name of a file")
            }
            _ if self.is_stream => Ok(()),
            Ok(old) if old.permissions().readonly() => {
                refuse(io::ErrorKind::PermissionDenied, "it is read-only")
            }
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
            _ if !folder(&self.path).is_dir() => {
                refuse(io::ErrorKind::NotFound, "its folder does not exist")
            }
            _ => self.draft().map(drop),
        }
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        // Opened as any new file is, so that it gets the user's usual permissions.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        tempfile::Builder::new().prefix(".robfolio-").make_in(folder(&self.path), create)
    }
}

fn is_among(path: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| path == Path::new(name))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where links lead, and whether that is a device, a pipe or a file that the shell holds open.
fn follow(path: &Path) -> (PathBuf, bool) {
    let mut path = path.to_path_buf();
    for _ in 0..40 {
        if ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
            .iter()
            .any(|open| path.starts_with(open))
        {
            return (path, true);
        }
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder(&path).join(target);
    }
    let is_stream = fs::metadata(&path).is_ok_and(|about| !about.is_file());
    (path, is_stream)
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    match (fs::metadata(input), fs::metadata(output)) {
        (Ok(input), _) if !input.is_file() => false,
        #[cfg(unix)]
        (Ok(input), Ok(output)) => {
            use std::os::unix::fs::MetadataExt;
            (input.dev(), input.ino()) == (output.dev(), output.ino())
        }
        _ => resolved(input).is_some_and(|input| Some(input) == resolved(output)),
    }
}

/// The one true name of a file, which need not exist yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let (path, _) = follow(path);
    path.canonicalize()
        .ok()
        .or_else(|| Some(folder(&path).canonicalize().ok()?.join(path.file_name()?)))
}
