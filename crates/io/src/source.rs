//! Where data come from.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use robfolio_core::Stamp;
use robfolio_core::faer::Mat;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::Error;
use crate::limits::{self, SizeLimit};
use crate::store::Store;
use crate::text::{nearest, shown};

/// A file, a folder, standard input, or data in memory.
///
/// A source can be read again and again: standard input and pipes are kept on first use (in an
/// unnamed temporary file if they are large), and clones share that copy.
#[derive(Debug, Clone)]
pub struct Source {
    pub(crate) name: String,
    origin: Origin,
    /// The copy of a stream that can be read only once.
    kept: Arc<OnceLock<Store>>,
}

#[derive(Debug, Clone)]
enum Origin {
    Path(PathBuf),
    Stdin,
    Bytes(Store),
    Matrix(Arc<Matrix>),
    Folder(Vec<Source>),
    /// The member of a zip archive with this number. It is unpacked for each reading.
    Zipped(ZipArchive<Store>, usize),
}

/// What a folder holds.
#[derive(Default)]
pub(crate) struct Listing {
    /// The data files, in order of name.
    pub members: Vec<Source>,
    /// The names of the folders within it, which are not read.
    pub subfolders: Vec<String>,
}

impl Listing {
    pub fn sort(&mut self) {
        self.members.sort_by(|a, b| (a.stem(), &a.name).cmp(&(b.stem(), &b.name)));
        self.subfolders.sort();
        self.subfolders.dedup();
    }

    /// Adds what `folder` holds. It lies at `within`, seen from the folder that was named.
    fn add(&mut self, folder: &Path, within: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let path = entry.path();
            if !path.is_dir() {
                // A broken link stays in, to be reported when it is read.
                if is_data(&path) && (path.is_file() || !path.exists()) {
                    self.members.push(Source::path(path));
                }
                continue;
            }
            let name = entry.file_name().to_string_lossy().into_owned();
            let within = within.join(&name);
            // A link is not followed, since it could lead back here.
            if is_partition(&name) && entry.file_type()?.is_dir() {
                self.add(&path, &within)?;
            } else if !is_hidden(&name) {
                self.subfolders.push(within.display().to_string());
            }
        }
        Ok(())
    }
}

/// Numbers that need no parsing.
#[derive(Debug)]
pub(crate) struct Matrix {
    pub assets: Vec<String>,
    pub index: Option<Vec<Stamp>>,
    pub values: Mat<f64>,
}

impl Matrix {
    /// Refuses names or dates that do not match the values.
    pub fn check(&self, name: &str) -> Result<(), Error> {
        let (rows, columns) = self.values.shape();
        let dates = self.index.as_ref().map_or(rows, Vec::len);
        let mut seen = std::collections::HashSet::new();
        let reason = match self.assets.iter().find(|asset| !seen.insert(*asset)) {
            Some(twice) => format!("two columns are named {}; rename one", shown(twice)),
            None if columns == 0 => "it has no columns; give one for each asset".into(),
            None if self.assets.len() != columns => {
                format!("it has {columns} columns but {} names", self.assets.len())
            }
            None if dates != rows => format!("it has {rows} rows but {dates} dates"),
            None => return Ok(()),
        };
        Err(Error::file(name, reason))
    }
}

/// What messages call a matrix.
pub(crate) const TABLE: &str = "the table";

/// Files of a folder that are plainly not data.
const OTHER_EXTENSIONS: [&str; 29] = [
    "bak", "bat", "checksum", "db", "doc", "docx", "gif", "htm", "html", "ini", "ipynb", "jpeg",
    "jpg", "json", "log", "md", "pdf", "png", "py", "r", "rs", "rst", "sh", "svg", "tmp", "toml",
    "xml", "yaml", "yml",
];

/// The endings of a file's name that are no part of an asset's.
const DATA_EXTENSIONS: [&str; 26] = [
    "arrow", "arrows", "csv", "dat", "feather", "fods", "gz", "gzip", "htm", "html", "ipc", "mst",
    "ods", "parq", "parquet", "pq", "prn", "snappy", "tsv", "txt", "xls", "xlsm", "xlsx", "xml",
    "zip", "zst",
];

impl Source {
    fn new(name: impl Into<String>, origin: Origin) -> Self {
        Self { name: name.into(), origin, kept: Arc::default() }
    }

    /// A file, or a folder that stands for its data files in order of name. `-` is standard input.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        if path.as_os_str() == "-" {
            return Self::stdin();
        }
        Self::new(path.display().to_string(), Origin::Path(path))
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::new("stdin", Origin::Stdin)
    }

    /// The content of a file. The name serves as a file's would.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(name, Origin::Bytes(Store::memory(bytes.into())))
    }

    /// A folder whose [`members`](Self::members) are given, so that it can be sent to another
    /// machine.
    #[doc(hidden)]
    pub fn folder(name: impl Into<String>, members: Vec<Self>) -> Self {
        Self::new(name, Origin::Folder(members))
    }

    pub(crate) fn zipped(name: String, archive: ZipArchive<Store>, number: usize) -> Self {
        Self::new(name, Origin::Zipped(archive, number))
    }

    /// A wide table, with NaN for what is missing. It is checked, sorted and filled like a file.
    pub fn table(
        assets: impl IntoIterator<Item = impl Into<String>>,
        index: Option<Vec<Stamp>>,
        values: Mat<f64>,
    ) -> Self {
        let assets = assets.into_iter().map(Into::into).collect();
        Self::new(TABLE, Origin::Matrix(Arc::new(Matrix { assets, index, values })))
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without folder and extension, for an asset that has no other.
    pub(crate) fn stem(&self) -> &str {
        let file = Path::new(&self.name).file_name().and_then(|name| name.to_str());
        let mut stem = file.unwrap_or(&self.name);
        while let Some((before, extension)) = stem.rsplit_once('.') {
            let is_known =
                DATA_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
            if before.is_empty() || !is_known {
                break;
            }
            stem = before;
        }
        stem
    }

    pub(crate) fn matrix(&self) -> Option<&Matrix> {
        if let Origin::Matrix(matrix) = &self.origin { Some(matrix) } else { None }
    }

    /// The path under which the system knows it, if it does.
    pub(crate) fn location(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) => Some(path),
            Origin::Stdin => Some(Path::new("/dev/stdin")),
            _ => None,
        }
    }

    /// The data files of a folder, or `None` if this is no folder.
    #[doc(hidden)]
    pub fn members(&self) -> Result<Option<Vec<Self>>, Error> {
        Ok(self.listing()?.map(|listing| listing.members))
    }

    /// What a folder holds, or `None` if this is no folder.
    pub(crate) fn listing(&self) -> Result<Option<Listing>, Error> {
        let mut listing = Listing::default();
        if let Origin::Folder(members) = &self.origin {
            listing.members.clone_from(members);
            return Ok(Some(listing));
        }
        let Some(folder) = self.location().filter(|path| path.is_dir()) else { return Ok(None) };
        listing.add(folder, Path::new("")).map_err(|cause| Error::read(&self.name, cause))?;
        listing.sort();
        Ok(Some(listing))
    }

    /// The bytes, from their start.
    pub(crate) fn store(&self) -> Result<Store, Error> {
        if let Some(store) = self.kept.get() {
            return Ok(store.clone());
        }
        let keep = |reader: &mut dyn io::Read| {
            let store = Store::keep(reader, &self.name, limits::FILE_BYTES)?;
            Ok(self.kept.get_or_init(|| store).clone())
        };
        match &self.origin {
            Origin::Bytes(store) => Ok(store.clone()),
            Origin::Zipped(archive, number) => unzip(archive.clone(), *number, &self.name),
            Origin::Matrix(_) => {
                Err(Error::file(&self.name, "a file is needed here, not a matrix"))
            }
            Origin::Stdin if io::stdin().is_terminal() => {
                Err(Error::file(&self.name, "nothing is piped in; name a file, or pipe one in"))
            }
            Origin::Stdin => keep(&mut io::stdin().lock()),
            Origin::Path(path) if !path.is_dir() => {
                let mut file = File::open(path).map_err(|cause| self.open_error(path, cause))?;
                match file.metadata() {
                    Ok(about) if about.is_file() => Ok(Store::file(file, about.len())),
                    _ => keep(&mut file),
                }
            }
            Origin::Path(_) | Origin::Folder(_) => {
                Err(Error::file(&self.name, "a file is needed here, not a folder"))
            }
        }
    }

    /// The error for a file that cannot be opened. If it is missing, a similar name is suggested.
    fn open_error(&self, path: &Path, cause: io::Error) -> Error {
        if cause.kind() != io::ErrorKind::NotFound {
            return Error::read(&self.name, cause);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let entries =
            fs::read_dir(folder.unwrap_or(Path::new("."))).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        let wanted = path.file_name().unwrap_or_default().to_string_lossy();
        names.retain(|name| *name != wanted);
        names.sort();
        let near = nearest(&wanted, names.iter().map(String::as_str));
        let hint = near.map(|name| format!("; did you mean {name}?")).unwrap_or_default();
        Error::read(
            &self.name,
            io::Error::new(cause.kind(), format!("no such file or folder{hint}")),
        )
    }
}

/// Unpacks one member, to no more than the size that the archive declares for it.
fn unzip(mut archive: ZipArchive<Store>, number: usize, name: &str) -> Result<Store, Error> {
    let mut member = archive.by_index(number).map_err(|cause| zip_error(name, cause))?;
    let what = "bytes that the archive declares for it";
    let declared = SizeLimit { most: member.size(), what };
    Store::keep(&mut member, name, declared)
}

/// Tells an archive that is locked, or packed in a rare way, from a damaged one.
pub(crate) fn zip_error(name: &str, cause: ZipError) -> Error {
    match cause {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            Error::file(name, format!("it cannot be unpacked here ({cause}); unpack it first"))
        }
        _ => Error::damaged(name, cause),
    }
}

/// Whether a file or a folder is one that programs leave behind for themselves.
pub(crate) fn is_hidden(name: &str) -> bool {
    let markers = ["_SUCCESS", "_metadata", "_common_metadata", "_committed_", "_started_"];
    name.starts_with(['.', '~'])
        || ["__MACOSX", "__pycache__"].contains(&name)
        || markers.iter().any(|marker| name.starts_with(marker))
}

/// Whether a folder is named as `year=2021`, and so holds a part of one table.
pub(crate) fn is_partition(name: &str) -> bool {
    let is_key = |key: &str| key.starts_with(|c: char| c.is_alphabetic());
    // Tickers such as `EURUSD=X` and `GC=F` look the same, but their keys are in capitals.
    let is_ticker = name.ends_with("=X") || name.ends_with("=F");
    name.split_once('=').is_some_and(|(key, value)| {
        is_key(key) && !value.is_empty() && (!is_ticker || key.contains(char::is_lowercase))
    })
}

/// Whether a member of a folder or an archive may be data, judged by its name.
pub(crate) fn is_data(path: &Path) -> bool {
    let lower =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    !is_hidden(&path.file_name().unwrap_or_default().to_string_lossy())
        && !["readme", "license", "licence"].contains(&lower(path.file_stem()).as_str())
        && !OTHER_EXTENSIONS.contains(&lower(path.extension()).as_str())
}
