//! Finds the one function that a command names.

use crate::{
    arguments::Target,
    project::Levels,
    record::Status,
    source::{self, Discovered, Function, Loaded, Place, Problem, Refused},
    study::Study,
    terminal,
};

/// The most candidates that a message lists.
const MAX_LISTED: usize = 12;

/// Analyses the function that `target` names, and passes it to `show`.
pub fn with_function<T>(
    target: &Target,
    show: impl FnOnce(&Loaded, &Function, &Study) -> Result<T, Problem>,
) -> Result<T, Problem> {
    let Discovered { units, mut problems } =
        source::discover(std::slice::from_ref(&target.path), &target.features, |_| true);
    let loaded: Vec<_> =
        units.iter().filter(|unit| unit.count() > 0).map(|unit| unit.load()).collect();
    let all: Vec<_> = loaded
        .iter()
        .flat_map(|unit| unit.functions().into_iter().map(move |it| (unit, it)))
        .collect();
    let wanted = target.function.as_str();
    let mut matches: Vec<_> =
        all.iter().filter(|(_, it)| names(wanted, &it.name, &it.place)).collect();
    if matches.iter().any(|(_, function)| function.name == wanted) {
        matches.retain(|(_, function)| function.name == wanted);
    }
    let path = target.path.display();
    match matches[..] {
        [(loaded, function)] => {
            let study = Study::of(loaded, &loaded.scope(), function, &Levels::default());
            match &study.record.status {
                Status::Skipped(reason) => Err(skipped(&function.name, reason)),
                _ => show(loaded, function, &study),
            }
        }
        [] => {
            let mut refused = units.iter().flat_map(|unit| &unit.refused);
            if let Some(Refused { name, reason, .. }) =
                refused.find(|it| names(wanted, &it.name, &it.place))
            {
                return Err(skipped(name, reason));
            }
            let only_cause = if all.is_empty() { problems.pop() } else { None };
            problems.iter().for_each(terminal::complain);
            Err(only_cause.unwrap_or_else(|| {
                let list = listed(&all.iter().collect::<Vec<_>>());
                let others = if all.is_empty() { "" } else { "; it has" };
                Problem::new(format!("`{path}` has no float function `{wanted}`{others}{list}"))
            }))
        }
        _ => Err(Problem::new(format!(
            "`{wanted}` names several functions in `{path}`; write one of{}",
            listed(&matches)
        ))),
    }
}

/// Whether `wanted` is the end of the path `name`, with or without `:LINE`.
fn names(wanted: &str, name: &str, place: &Place) -> bool {
    let ends_with = |end| {
        name.strip_suffix(end).is_some_and(|rest: &str| rest.is_empty() || rest.ends_with("::"))
    };
    ends_with(wanted)
        || wanted
            .rsplit_once(':')
            .is_some_and(|(end, line)| ends_with(end) && line.parse() == Ok(place.start().0))
}

fn skipped(name: &str, reason: &Problem) -> Problem {
    Problem {
        message: format!("`{name}` cannot be analysed: {}", reason.message),
        ..reason.clone()
    }
}

fn listed(candidates: &[&(&Loaded, Function)]) -> String {
    let line = |(_, function): &&(&Loaded, Function)| {
        let Function { name, place, .. } = function;
        format!("\n{name}:{} (in {})", place.start().0, place.document.name)
    };
    let mut text: String = candidates.iter().take(MAX_LISTED).map(line).collect();
    if candidates.len() > MAX_LISTED {
        text.push_str(&format!("\nand {} more", candidates.len() - MAX_LISTED));
    }
    text
}
