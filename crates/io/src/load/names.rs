//! The assets that were met, and the numbers of those that are wanted.

use std::collections::HashMap;

use robfolio_core::internal::text::list;

use crate::text::{composed, name_key, shown};
use crate::{Error, limits};

pub(super) struct Names {
    /// The assets to read, by number.
    pub assets: Vec<String>,
    /// The names to look for in this pass; `None` takes all.
    wanted: Option<HashMap<String, usize>>,
    /// Every name met, in order.
    pub met: Vec<String>,
    /// The number of every name met, or `None` if it is not wanted.
    numbers: HashMap<String, Option<usize>>,
}

impl Names {
    pub fn new(selection: &[String]) -> Self {
        let keys = selection.iter().map(|name| composed(name).into_owned());
        let wanted = (!selection.is_empty()).then(|| keys.zip(0..).collect());
        Self { assets: selection.to_vec(), wanted, met: Vec::new(), numbers: HashMap::new() }
    }

    /// The asset's number, if it is wanted.
    pub fn number(&mut self, name: &str, file: &str) -> Result<Option<usize>, Error> {
        let key = composed(name);
        if let Some(&number) = self.numbers.get(&*key) {
            return Ok(number);
        }
        limits::ASSETS.check(file, self.met.len() + 1)?;
        limits::NAME_BYTES.check(file, name.len())?;
        let number = match &self.wanted {
            Some(wanted) => wanted.get(&*key).copied(),
            None => {
                self.assets.push(name.into());
                Some(self.assets.len() - 1)
            }
        };
        self.met.push(name.into());
        self.numbers.insert(key.into_owned(), number);
        Ok(number)
    }

    /// Respells the selected assets that were met only in another case, and says whether there
    /// are any. They alone are then wanted, so that a second pass reads nothing twice.
    pub fn respell(&mut self) -> Result<bool, Error> {
        let mut wanted = HashMap::new();
        for (number, asset) in self.assets.iter_mut().enumerate() {
            if self.numbers.contains_key(&*composed(asset)) {
                continue;
            }
            let loose = name_key(asset);
            let alike: Vec<&String> =
                self.met.iter().filter(|name| name_key(name) == loose).collect();
            let [name] = alike[..] else { return Err(Error::unknown_asset(asset, &self.met)) };
            let key = composed(name).into_owned();
            if self.numbers[&key].is_some() || wanted.insert(key, number).is_some() {
                return Err(Error::setting(
                    "--assets",
                    format!("{} stands twice; name each asset once", shown(name)),
                ));
            }
            asset.clone_from(name);
        }
        if wanted.is_empty() {
            return Ok(false);
        }
        self.wanted = Some(wanted);
        self.met.clear();
        self.numbers.clear();
        Ok(true)
    }

    /// A warning of assets that are probably one, spelled in two ways.
    pub fn lookalikes(&self) -> Option<String> {
        let mut seen = HashMap::new();
        let pairs = self.assets.iter().filter_map(|name| {
            let other = seen.insert(name_key(name.trim_end_matches('.')), name)?;
            Some(format!("{} beside {}", shown(name), shown(other)))
        });
        let pairs = list(pairs);
        (!pairs.is_empty()).then(|| {
            format!("names that are nearly the same are read as different assets: {pairs}")
        })
    }
}
