//! Small text files of our own formats.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::error::{Error, Result};

/// The text of a UTF-8 file, or of a UTF-16 one as PowerShell's `>` writes it.
pub(super) fn read_text(path: &Path, most_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::unreadable(path, &error))?;
    let refuse = |reason: &str| Error::data(reason).within(path.display());
    if bytes.len() as u64 > most_bytes {
        return Err(refuse(&format!("it is over {} MiB; is it the right file?", most_bytes >> 20)));
    }
    let text = match bytes.strip_prefix(b"\xFF\xFE") {
        Some(wide) => {
            let units = wide.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
            char::decode_utf16(units).collect::<Result<String, _>>().ok()
        }
        None => String::from_utf8(bytes).ok(),
    };
    let text = text.ok_or_else(|| refuse("it is not Unicode text; save it as UTF-8"))?;
    Ok(text.strip_prefix('\u{FEFF}').map(Into::into).unwrap_or(text))
}
