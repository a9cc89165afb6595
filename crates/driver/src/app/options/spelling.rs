//! The command line's spelling of the settings that messages name.

use std::sync::LazyLock;

use super::setting::Spec;
use super::table::Options;

static SPECS: LazyLock<Vec<Spec>> = LazyLock::new(|| Options::default().specs().cloned().collect());

/// Turns `` `max_risk` `` into `--max-risk`, and `` `estimator=mcd` `` into `-e mcd`. Other text in
/// backticks stays as it is.
pub fn with_flags(message: &str) -> String {
    let mut spelled = String::with_capacity(message.len());
    let mut rest = message;
    while let Some((before, after)) = rest.split_once('`') {
        spelled += before;
        let named = after.split_once('`').and_then(|(inside, tail)| Some((flag(inside)?, tail)));
        match named {
            Some((flag, tail)) => {
                spelled += &flag;
                rest = tail;
            }
            // The next backtick may yet open a setting, if this one was part of an asset's name.
            None => {
                spelled.push('`');
                rest = after;
            }
        }
    }
    spelled + rest
}

fn flag(setting: &str) -> Option<String> {
    let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
    let name = name.replace('_', "-");
    let spec = SPECS.iter().find(|spec| spec.name == name)?;
    Some(match spec.letter() {
        _ if value.is_empty() => format!("--{name}"),
        Some(letter) => format!("-{letter} {value}"),
        None => format!("--{name} {value}"),
    })
}

#[test]
fn only_settings_are_spelled_as_flags() {
    let message = "A`s `max_risk` 1; use `estimator=mcd` or `input=percent`, see `robfolio help` `";
    let spelled = "A`s --max-risk 1; use -e mcd or --input percent, see `robfolio help` `";
    assert_eq!(with_flags(message), spelled);
}
