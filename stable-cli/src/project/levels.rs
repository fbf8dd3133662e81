//! The levels that `--allow`, `--warn` and `--deny` set, or a manifest.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use stable_analysis::{Check, Level, Options};

/// Each level with its short flag and its help.
pub const LEVELS: [(Level, char, &str); 3] = [
    (Level::Allow, 'A', "Do not report this check, unless an attribute sets its level"),
    (Level::Warn, 'W', "Report this check as a warning"),
    (Level::Deny, 'D', "Report this check as an error; `-D warnings` makes each warning one"),
];

/// What a level is set for.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    /// One check.
    Check(Check),
    /// Whatever would be a warning.
    Warnings,
}

impl Subject {
    /// The subject of this name. As for rustc, `-` may stand for `_`.
    pub fn parse(name: &str) -> Result<Self, String> {
        let checks = Check::all().map(|check| (check.name(), Self::Check(check)));
        let all: Vec<_> = checks.chain([("warnings", Self::Warnings)]).collect();
        let found = all.iter().find(|(known, _)| *known == name.trim().replace('-', "_"));
        found.map(|(_, subject)| *subject).ok_or_else(|| {
            let names: Vec<_> = all.iter().map(|(known, _)| format!("`{known}`")).collect();
            format!("unknown check `{name}`; write one of {}", names.join(", "))
        })
    }
}

/// Levels in the order in which they are set, so that the last one for a subject holds.
#[derive(Clone, Default)]
pub struct Levels(pub Vec<(Subject, Level)>);

impl Levels {
    /// The level that is set for `subject`.
    pub fn of(&self, subject: Subject) -> Option<Level> {
        self.0.iter().rfind(|(other, _)| *other == subject).map(|(_, level)| *level)
    }

    /// `options` with these levels where they set none: as for a lint, the source has the last word.
    pub fn under(&self, options: &Options) -> Options {
        let open = Check::all().filter(|check| options.levels.iter().all(|set| set.0 != *check));
        let mut options = options.clone();
        options.levels.extend(open.filter_map(|it| Some((it, self.of(Subject::Check(it))?))));
        options
    }
}

// A derived parser would lose the order among the three flags.
impl Args for Levels {
    fn augment_args(command: Command) -> Command {
        command.args(LEVELS.map(|(level, short, help)| {
            let flag = Arg::new(level.name()).long(level.name()).short(short).help(help);
            let list = flag.action(ArgAction::Append).value_delimiter(',');
            list.value_name("CHECK").value_parser(Subject::parse).help_heading("Levels")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Levels {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut all = Vec::new();
        for (level, ..) in LEVELS {
            let positions = matches.indices_of(level.name()).into_iter().flatten();
            let subjects = matches.get_many::<Subject>(level.name()).into_iter().flatten();
            all.extend(positions.zip(subjects.map(|subject| (*subject, level))));
        }
        all.sort_by_key(|(position, _)| *position);
        Ok(Self(all.into_iter().map(|(_, set)| set).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|later| self.0.extend(later.0))
    }
}
