//! What a zip archive holds.

use std::io::Read;
use std::path::Path;

use zip::ZipArchive;

use crate::source::{Listing, is_data, is_hidden, is_partition, zip_error};
use crate::store::Store;
use crate::{Error, Source, limits};

/// The magic number with which an archive begins.
pub(super) const ZIP: &[u8] = b"PK\x03\x04";

pub(super) struct Archive<'a> {
    file: &'a str,
    packed_bytes: u64,
    zip: ZipArchive<Store>,
    /// Each member's path, with forward slashes whatever the system that packed it.
    paths: Vec<String>,
}

impl<'a> Archive<'a> {
    pub fn open(store: Store, file: &'a str) -> Result<Self, Error> {
        let packed_bytes = store.length;
        let zip = ZipArchive::new(store).map_err(|cause| zip_error(file, cause))?;
        limits::ARCHIVE_MEMBERS.check(file, zip.len())?;
        let mut paths = Vec::new();
        for path in zip.file_names() {
            paths.push(path.map_err(|cause| zip_error(file, cause))?.replace('\\', "/"));
        }
        Ok(Self { file, packed_bytes, zip, paths })
    }

    /// The archive that `source` is, if it is one.
    pub fn of(source: &'a Source) -> Result<Option<Self>, Error> {
        let store = source.store()?;
        let mut magic = Vec::new();
        let read = store.clone().take(ZIP.len() as u64).read_to_end(&mut magic);
        read.map_err(|cause| Error::read(&source.name, cause))?;
        if magic == ZIP { Self::open(store, &source.name).map(Some) } else { Ok(None) }
    }

    pub fn has(&self, path: &str) -> bool {
        self.paths.iter().any(|own| own.eq_ignore_ascii_case(path))
    }

    /// Whether it is an office document, whose members are its parts and no files of data.
    pub fn is_document(&self) -> bool {
        let parts = ["mimetype", "META-INF/manifest.xml", "[Content_Types].xml", "xl/workbook.xml"];
        parts.iter().any(|path| self.has(path))
    }

    /// The numbers of the members that may be data, at any depth.
    pub fn data_members(&self) -> Vec<usize> {
        let is_member = |path: &str| {
            let is_in_hidden = path.split('/').any(|part| part != "." && is_hidden(part));
            !path.ends_with('/') && !is_in_hidden && is_data(Path::new(path))
        };
        (0..self.paths.len()).filter(|&number| is_member(&self.paths[number])).collect()
    }

    /// The one data file, under the archive's own name.
    pub fn only_member(&self) -> Result<Source, Error> {
        let numbers = self.data_members();
        let [number] = numbers[..] else {
            let reason = format!(
                "it holds {} data files where one is needed; unpack it and name what to read",
                numbers.len()
            );
            return Err(Error::file(self.file, reason));
        };
        self.check_unpacked_size(&numbers)?;
        Ok(Source::zipped(self.file.into(), self.zip.clone(), number))
    }

    /// The archive as a folder: the deepest one in it that holds all its data files.
    pub fn listing(&self) -> Result<Listing, Error> {
        let numbers = self.data_members();
        let top = common_folder(numbers.iter().map(|&number| self.paths[number].as_str()));
        let mut listing = Listing::default();
        let mut read = Vec::new();
        for number in numbers {
            let path = &self.paths[number];
            let mut folders = path[top.len()..].split('/');
            folders.next_back();
            if let Some(subfolder) = folders.find(|folder| !is_partition(folder)) {
                listing.subfolders.push(subfolder.into());
                continue;
            }
            let name = format!("{}/{path}", self.file);
            listing.members.push(Source::zipped(name, self.zip.clone(), number));
            read.push(number);
        }
        self.check_unpacked_size(&read)?;
        listing.sort();
        Ok(listing)
    }

    /// Holds the sum of the declared sizes to the limit. No member may unpack to more than its own.
    fn check_unpacked_size(&self, numbers: &[usize]) -> Result<(), Error> {
        let limit = limits::FILE_BYTES.unpacked(self.packed_bytes);
        let mut total = 0_u64;
        for &number in numbers {
            let member = self.zip.by_index_data(number);
            total =
                total.saturating_add(member.map_err(|cause| zip_error(self.file, cause))?.size());
        }
        if total > limit.most { Err(limit.exceeded(self.file)) } else { Ok(()) }
    }
}

/// The longest start that the paths share and that ends in a slash, or else nothing.
fn common_folder<'a>(mut paths: impl Iterator<Item = &'a str>) -> &'a str {
    let folder_of = |path: &'a str| &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let mut common = folder_of(paths.next().unwrap_or_default());
    for path in paths {
        while !path.starts_with(common) {
            common = folder_of(&common[..common.len() - 1]);
        }
    }
    common
}
