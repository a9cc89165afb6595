//! Sources that stand for several files: folders, and zip archives of more than one.

use robfolio_core::internal::text::list;

use super::archive::Archive;
use crate::source::Listing;
use crate::text::shown;
use crate::{Error, Source};

/// The files to read in place of a source.
pub(crate) struct Folder {
    pub members: Vec<Source>,
    /// What was passed over.
    pub warnings: Vec<String>,
}

impl Folder {
    /// `None` if `source` is one table.
    pub fn open(source: &Source) -> Result<Option<Self>, Error> {
        let mut folder = Self { members: Vec::new(), warnings: Vec::new() };
        if let Some(listing) = source.listing()? {
            for member in folder.admit(source, listing, "name them too")? {
                // Judged by its name, to spare each other file a second opening.
                let is_zip = member.name.to_lowercase().ends_with(".zip");
                if !is_zip || !folder.add_archive(&member)? {
                    folder.members.push(member);
                }
            }
            return Ok(Some(folder));
        }
        let is_archive = source.matrix().is_none() && folder.add_archive(source)?;
        Ok(is_archive.then_some(folder))
    }

    /// Adds the files of `source` if it is an archive of several, and says whether it is.
    fn add_archive(&mut self, source: &Source) -> Result<bool, Error> {
        let Some(archive) = Archive::of(source)? else { return Ok(false) };
        if archive.is_document() || archive.data_members().len() < 2 {
            return Ok(false);
        }
        let members = self.admit(source, archive.listing()?, "unpack it and name them")?;
        self.members.extend(members);
        Ok(true)
    }

    /// The files of a listing. Its subfolders are warned of, or refused if they are all it has.
    fn admit(
        &mut self,
        source: &Source,
        listing: Listing,
        advice: &str,
    ) -> Result<Vec<Source>, Error> {
        if listing.subfolders.is_empty() {
            return Ok(listing.members);
        }
        let names = list(listing.subfolders.iter().map(|name| shown(name)));
        let reason = format!("folders within it are not read ({names}); to read them, {advice}");
        if listing.members.is_empty() {
            return Err(Error::file(
                &source.name,
                format!("it has no files of numbers, and {reason}"),
            ));
        }
        self.warnings.push(format!("{}: {reason}", source.name));
        Ok(listing.members)
    }
}
