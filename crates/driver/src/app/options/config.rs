//! Options from a TOML file.

use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::value::Value;
use super::{Form, Options};
use crate::app::error::Result;
use crate::app::files::read_text;
use crate::app::{Error, FORMAT_VERSION};

const LARGEST_FILE: u64 = 1 << 24;

impl Options {
    /// Fills in what is not yet given from a configuration, and returns the files that it lists.
    ///
    /// Its keys are the flags' names, `files` and `version`. Paths are relative to its folder.
    /// With `has_files`, the run has its data already, and the configuration's is left out.
    pub fn configure(&mut self, path: &Path, has_files: bool) -> Result<Vec<PathBuf>> {
        let text = read_text(path, LARGEST_FILE)?;
        let at = |offset: usize| {
            let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
            format!("{}, line {line}", path.display())
        };
        let table = DeTable::parse(&text).map_err(|error| {
            let place = at(error.span().map_or(0, |span| span.start));
            let advice = "write a line like window = 250 or estimator = \"mcd\" for each option";
            Error::usage(format!("{}; {advice}", error.message().trim())).within(place)
        })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let has_data = has_files || self.is_given("example");
        // The whole file is checked, also where flags overrule it.
        let mut checked = Self::default();
        let mut kept = Vec::new();
        let mut files = Vec::new();
        for (key, value) in table.get_ref() {
            let mut read = || match key.get_ref().as_ref() {
                "version" if words(value, Form::Word)? == [FORMAT_VERSION.to_string()] => Ok(()),
                "version" => Err(Error::usage(format!(
                    "this robfolio reads version {FORMAT_VERSION}; install a newer one"
                ))),
                "files" => {
                    let paths = words(value, Form::Path)?.into_iter().map(PathBuf::from);
                    files.extend(paths.map(|path| path.relative_to(folder)).filter(|_| !has_data));
                    Ok(())
                }
                name => {
                    let spec = self.spec(name)?;
                    if checked.is_given(&spec.name) {
                        return Err(Error::usage(format!("{} is given twice", spec.name)));
                    }
                    let words = words(value, spec.form)?;
                    checked.assign(name, &words, folder)?;
                    let overruled = self.is_given(&spec.name)
                        || self.given_rival(&spec.name).is_some()
                        || (has_data && name == "example");
                    kept.extend((!overruled).then(|| (spec.name.clone(), words)));
                    Ok(())
                }
            };
            read().map_err(|error| error.within(at(key.span().start)))?;
        }
        kept.iter().try_for_each(|(name, words)| self.assign(name, words, folder))?;
        Ok(files)
    }
}

/// The words that a flag would have been given.
fn words(value: &Spanned<DeValue<'_>>, form: Form) -> Result<Vec<String>> {
    Ok(match value.get_ref() {
        DeValue::String(text) if form == Form::List => text.split(',').map(Into::into).collect(),
        DeValue::String(text) => vec![text.to_string()],
        DeValue::Integer(number) => vec![number.to_string()],
        DeValue::Float(number) => vec![number.to_string()],
        DeValue::Boolean(on) => vec![on.to_string()],
        DeValue::Datetime(date) => vec![date.to_string()],
        DeValue::Array(items) => {
            let items = items.iter().map(|item| words(item, Form::Word));
            items.collect::<Result<Vec<_>>>()?.concat()
        }
        DeValue::Table(_) => {
            return Err(Error::usage("a configuration has no sections; put each key at the top"));
        }
    })
}
