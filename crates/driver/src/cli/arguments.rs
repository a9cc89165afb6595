//! From the command line to a job.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};
use clap_complete::Shell;
use robfolio::app::{Command, Error, Form, Job, Options, Spec};

use crate::help::{self, Listing};

const COMMON: &str = "Common options";

pub enum Request {
    Run { job: Box<Job>, config: Option<PathBuf> },
    Completions(Shell),
}

/// Parses the process's arguments. Clap itself answers `--help` and unknown flags, and exits.
pub fn parse() -> Result<Request, Error> {
    let is_short = std::env::args_os().any(|argument| argument == "-h");
    let all = program(if is_short { Listing::Common } else { Listing::Own }).get_matches();
    let mut words = Vec::new();
    let mut matches = &all;
    while let Some((word, inner)) = matches.subcommand() {
        words.push(word);
        matches = inner;
    }
    let Some(command) = Command::named(&words.join(" ")) else {
        let shell = matches.get_one("shell").ok_or_else(|| Error::usage("name a shell"))?;
        return Ok(Request::Completions(*shell));
    };
    let mut job = Box::new(Job::new(command));
    for spec in Options::default().specs().filter(|spec| spec.fits(command)) {
        if let Some(words) = given(spec, matches) {
            job.options.set(command, &spec.name, &words)?;
        }
    }
    // Not every command takes files.
    if let Ok(Some(files)) = matches.try_get_many::<PathBuf>("files") {
        job.files.extend(files.cloned());
    }
    let config = matches.get_one::<PathBuf>("config").cloned();
    if let Some(path) = &config {
        job.configure(path)?;
    }
    Ok(Request::Run { job, config })
}

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program(Listing::All), "robfolio", &mut script);
    script
}

fn given(spec: &Spec, matches: &ArgMatches) -> Option<Vec<String>> {
    match spec.form {
        Form::Switch => matches.get_flag(&spec.name).then(|| vec!["true".into()]),
        _ => Some(matches.get_many::<String>(&spec.name)?.cloned().collect()),
    }
}

/// All commands.
fn program(listing: Listing) -> clap::Command {
    let options = Options::default();
    let mut program = group("robfolio", help::ABOUT)
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(help::FIRST_STEPS)
        .max_term_width(100);
    for command in Command::ALL {
        program = match command.name().split_once(' ') {
            None => program.subcommand(leaf(command, command.name(), &options, listing)),
            Some((parent, name)) => {
                if program.find_subcommand(parent).is_none() {
                    program = program.subcommand(group(parent, help::STUDY));
                }
                let study = leaf(command, name, &options, listing);
                program.mut_subcommand(parent, |parent| parent.subcommand(study))
            }
        };
    }
    let shell =
        Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell));
    program.subcommand(
        clap::Command::new("completions")
            .about("Print a shell's completion script")
            .after_help("Example:\n  robfolio completions bash > robfolio.bash")
            .arg(shell),
    )
}

fn group(name: &'static str, about: &'static str) -> clap::Command {
    clap::Command::new(name).about(about).subcommand_required(true).arg_required_else_help(true)
}

fn leaf(
    command: Command,
    name: &'static str,
    options: &Options,
    listing: Listing,
) -> clap::Command {
    let page = help::page(command);
    let common = help::common(command);
    let flags = options.specs().filter(|spec| spec.fits(command)).map(|spec| {
        let flag = flag(spec).help(spec.help_in(command));
        match (listing, common.iter().position(|name| *name == spec.name)) {
            (Listing::Common, Some(place)) => flag.help_heading(COMMON).display_order(place),
            (Listing::Common, None) => flag.hide(true),
            (Listing::Own, place) => flag.hide(place.is_none() && !page.lists(spec)),
            (Listing::All, _) => flag,
        }
    });
    let is_short = listing == Listing::Common;
    let files = page.files.map(|files| {
        let argument = Arg::new("files").value_name("FILE").help(files);
        argument.action(ArgAction::Append).value_parser(value_parser!(PathBuf))
    });
    let config = Arg::new("config")
        .long("config")
        .value_name("FILE.toml")
        .value_parser(value_parser!(PathBuf))
        .hide(is_short)
        .help("Take options from a file; flags win");
    let help = Arg::new("help")
        .short('h')
        .long("help")
        .action(ArgAction::Help)
        .display_order(common.len())
        .help("Print help: -h the common options, --help all");
    let heading = if is_short { COMMON } else { "Output" };
    clap::Command::new(name)
        .about(page.about)
        .after_help(page.footer(listing))
        .args_override_self(true)
        .disable_help_flag(true)
        .args(files)
        .args(flags)
        .args([config, help].map(|argument| argument.help_heading(heading)))
}

fn flag(spec: &Spec) -> Arg {
    let flag = Arg::new(spec.name.clone())
        .long(spec.name.clone())
        .short(spec.letter())
        .help_heading(spec.heading);
    let valued = |flag: Arg| {
        flag.value_name(spec.placeholder)
            .value_parser(Words(spec.choices.clone()))
            .hide_possible_values(true)
            .allow_negative_numbers(true)
            .allow_hyphen_values(spec.may_start_with_hyphen || spec.name == "columns")
    };
    match spec.form {
        Form::Switch => flag.action(ArgAction::SetTrue),
        Form::Word => valued(flag),
        Form::Path => valued(flag).value_hint(ValueHint::FilePath),
        Form::List => valued(flag).action(ArgAction::Append).value_delimiter(','),
        Form::Repeated => valued(flag).action(ArgAction::Append),
    }
}

/// Offers choices for completion, and leaves it to [`Options`] to refuse other words.
#[derive(Clone)]
struct Words(Vec<&'static str>);

impl TypedValueParser for Words {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.0.is_empty()).then(|| Box::new(self.0.iter().map(PossibleValue::new)) as _)
    }
}
