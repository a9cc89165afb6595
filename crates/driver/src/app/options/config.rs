//! Options from a TOML file.

use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::table::Options;
use super::value::{Form, Value};
use crate::app::error::{Error, Result};
use crate::app::files::read_text;
use crate::app::versions::{FORMAT_VERSION, WINDOWED_FITS_VERSION};

const LARGEST_FILE: u64 = 1 << 24;

/// What a configuration holds beside options.
#[derive(Debug)]
pub struct Configuration {
    /// The files of data that it lists, unless the run has others.
    pub files: Vec<PathBuf>,
    /// The version of its format.
    pub version: u32,
    /// What the user should know of settings that the flags replaced.
    pub notes: Vec<String>,
}

/// A configuration while it is read.
struct Reading<'a> {
    folder: &'a Path,
    /// Every option in the file. The whole of it is checked, also where flags overrule it.
    checked: Options,
    /// The names and words of those options.
    options: Vec<(String, Vec<String>)>,
    configuration: Configuration,
}

impl Options {
    /// Fills in what is not yet given from a configuration.
    ///
    /// Its keys are the flags' names, `files` and `version`. Paths are relative to its folder.
    /// With `has_files`, the run has its data already, and the configuration's is left out.
    pub fn configure(&mut self, path: &Path, has_files: bool) -> Result<Configuration> {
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
        let mut reading = Reading {
            folder: path.parent().unwrap_or(Path::new("")),
            checked: Self::default(),
            options: Vec::new(),
            configuration: Configuration {
                files: Vec::new(),
                version: FORMAT_VERSION,
                notes: Vec::new(),
            },
        };
        for (key, value) in table.get_ref() {
            reading
                .add(key.get_ref(), value)
                .map_err(|error| error.within(at(key.span().start)))?;
        }

        // One more limit on the command line must not cost a fund those of its mandate.
        for (name, words) in &mut reading.options {
            let added = match name.as_str() {
                "limit" => self.limit.take(),
                "view" => self.view.take(),
                _ => None,
            };
            words.extend(added.into_iter().flatten().map(|statement| statement.0));
        }
        if self.is_given("group") && reading.checked.is_given("group") {
            let file = path.display();
            let note =
                format!("`group` replaces every group in {file}; repeat those that still hold");
            reading.configuration.notes.push(note);
        }

        let has_data = has_files || self.is_given("example");
        if has_data {
            reading.configuration.files.clear();
        }
        let is_overruled = |name: &str| {
            self.is_given(name)
                || self.given_rival(name).is_some()
                || (has_data && name == "example")
        };
        reading.options.retain(|(name, _)| !is_overruled(name));
        for (name, words) in &reading.options {
            self.assign(name, words, reading.folder)?;
        }
        Ok(reading.configuration)
    }
}

impl Reading<'_> {
    fn add(&mut self, key: &str, value: &Spanned<DeValue<'_>>) -> Result<()> {
        match key {
            "version" => {
                let given = words(value, Form::Word)?;
                let mut known = FORMAT_VERSION..=WINDOWED_FITS_VERSION;
                let version = known.find(|version| given == [version.to_string()]);
                self.configuration.version = version.ok_or_else(|| {
                    Error::usage(format!(
                        "this robfolio reads versions up to {WINDOWED_FITS_VERSION}; install a \
                         newer one"
                    ))
                })?;
            }
            "files" => {
                let paths = words(value, Form::Path)?.into_iter().map(PathBuf::from);
                self.configuration.files.extend(paths.map(|path| path.relative_to(self.folder)));
            }
            name => {
                let spec = self.checked.spec(name)?;
                let name = spec.name.clone();
                let words = words(value, spec.form)?;
                if self.checked.is_given(&name) {
                    return Err(Error::usage(format!("{name} is given twice")));
                }
                self.checked.assign(&name, &words, self.folder)?;
                self.options.push((name, words));
            }
        }
        Ok(())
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
