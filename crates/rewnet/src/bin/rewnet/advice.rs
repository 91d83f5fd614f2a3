//! What to do about a mistake on the command line, where clap can only say what it did not expect.

use std::path::Path;

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, Error};

/// The options whose values a shell would split or expand.
const NEEDS_QUOTES: [&str; 9] = [
    "--where",
    "--invariant",
    "--ctl",
    "--ltl",
    "--measure",
    "--from",
    "--arrow",
    "--execute",
    "-e",
];

/// The error, with a tip in place of clap's own if there is a better one. `words` follow the program's name.
pub fn advised(mut error: Error, program: &Command, words: &[String]) -> Error {
    if let Some(tip) = tip(&error, program, words) {
        for guess in [
            ContextKind::SuggestedArg,
            ContextKind::SuggestedValue,
            ContextKind::SuggestedSubcommand,
        ] {
            error.remove(guess);
        }
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![StyledStr::from(tip)]));
        // Its usage line would show the guess.
        error.remove(ContextKind::Usage);
    }
    error
}

fn tip(error: &Error, program: &Command, words: &[String]) -> Option<String> {
    let command = words.first()?;
    let context = |kind| error.get(kind).map(ToString::to_string);
    match error.kind() {
        ErrorKind::InvalidSubcommand if command.contains('.') => {
            Some(format!("a command comes first, as in `rewnet explore {command}`"))
        }
        ErrorKind::UnknownArgument => match context(ContextKind::InvalidArg)? {
            option if option.starts_with('-') => for_option(&option, command, program),
            word => Some(for_word(&word, command, words)),
        },
        ErrorKind::MissingRequiredArgument => match &*context(ContextKind::InvalidArg)? {
            "<MODEL>" | "<MODEL>..." => Some(
                "name a .rwn or .maude file, or a net; `rewnet example fms > fms.rwn` writes one"
                    .into(),
            ),
            "--to <FORMAT>" => Some(
                "add `--to svg`, or rwn, maude, pnml, tina, lola, dot, aut, jsonl or drn".into(),
            ),
            _ => None,
        },
        ErrorKind::InvalidValue if command == "export" => {
            let is_picture = ["png", "pdf", "jpg"].contains(&&*context(ContextKind::InvalidValue)?);
            is_picture.then(|| "for a picture, write `--to svg` and convert that".into())
        }
        _ => None,
    }
}

/// A tip for an option that the command does not have.
fn for_option(option: &str, command: &str, program: &Command) -> Option<String> {
    let name = option.trim_start_matches('-');
    if command == "export" && ["o", "output"].contains(&name) {
        return Some("the result goes to standard output: add `> FILE`".into());
    }
    if name.starts_with(|first: char| first.is_ascii_uppercase()) {
        return Some(format!("a parameter of the model is set with `-p {name}=VALUE`"));
    }
    let has_option =
        |other: &&Command| other.get_arguments().any(|argument| argument.get_long() == Some(name));
    let owners: Vec<_> =
        program.get_subcommands().filter(has_option).map(Command::get_name).collect();
    let owners = (!owners.is_empty()).then(|| owners.join("`, `"))?;
    Some(match command.starts_with('-') {
        true => format!("options go after the command; `{option}` is one of `{owners}`"),
        false => format!("`{option}` is an option of `{owners}`, not of `{command}`"),
    })
}

/// A tip for a word that is neither an option nor the value of one.
fn for_word(word: &str, command: &str, words: &[String]) -> String {
    let earlier_words = words.iter().take_while(|earlier| *earlier != word);
    let last_option = earlier_words.filter(|earlier| earlier.starts_with('-')).last();
    let is_parameter = word.split_once('=').is_some_and(|(_, value)| value.parse::<i64>().is_ok());
    match last_option.filter(|option| NEEDS_QUOTES.contains(&option.as_str())) {
        Some(option) => format!("put the value of `{option}` in quotes, or the shell changes it"),
        None if is_parameter => format!("a parameter of the model is set with `-p {word}`"),
        None if Path::new(word).exists() => {
            format!("`{command}` takes one file; `sweep` takes several")
        }
        None if command == "search" => format!("a predicate is given with `--where '{word}'`"),
        None if command == "measure" => format!("a measure is given with `--measure '{word}'`"),
        None => "leave it out, or put the option before it that it is the value of".into(),
    }
}
