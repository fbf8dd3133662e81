//! Which findings are shown, and in what order.

use crate::record::{Message, Record, Severity, Witness};
use stable_analysis::Check;
use std::cmp::Reverse;

/// The most functions that a note names.
const MAX_NAMED: usize = 8;

/// The position of the record that shows the cause of `record`'s `message`, if that is another.
///
/// It is the innermost function on the way to the guilty operation that fails likewise by itself.
/// Of those that reach that operation through one call, and of a macro's copies, it is the first.
pub fn cause_of(records: &[Record], record: &Record, message: &Message) -> Option<usize> {
    let path = Some(&message.origin).filter(|path| !path.is_empty() && !record.has_options)?;
    let depth = |(position, other): (usize, &Record)| {
        let own = other.messages.iter().find(|it| it.check == message.check)?;
        let own = Some(&own.origin).filter(|_| own.severity >= message.severity)?;
        let shared = own.iter().zip(path).take_while(|(a, b)| a.key() == b.key()).count();
        (shared >= own.len().clamp(1, 2)).then_some((own.len(), position))
    };
    let (_, position) = records.iter().enumerate().filter_map(depth).min()?;
    (!std::ptr::eq(&records[position], record)).then_some(position)
}

/// Makes a note of each finding whose cause another shows, and names its function under that one.
pub fn fold(records: &mut [Record]) {
    let mut repeats = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (position, record) in records.iter().enumerate() {
        for (index, message) in record.messages.iter().enumerate() {
            if let Some(cause) = cause_of(records, record, message) {
                let first = records[cause].messages.iter().position(|it| it.check == message.check);
                repeats.entry((cause, first.unwrap_or(0))).or_default().push((position, index));
            }
        }
    }
    for ((cause, first), repeats) in repeats {
        let names = repeats.iter().take(MAX_NAMED).map(|it| format!("`{}`", records[it.0].name));
        let mut note = format!("the same is found in {}", names.collect::<Vec<_>>().join(", "));
        if repeats.len() > MAX_NAMED {
            note.push_str(&format!(" and {} more", repeats.len() - MAX_NAMED));
        }
        records[cause].messages[first].notes.push(note);
        for (position, index) in repeats {
            let name = records[cause].name.clone();
            let message = &mut records[position].messages[index];
            message.notes.push(format!("the cause is reported in `{name}`"));
            (message.severity, message.repeats) = (Severity::Note, Some(name));
        }
    }
}

/// The findings to show, those that matter most first.
pub fn shown(records: &[Record], verbose: bool) -> Vec<(&Record, &Message)> {
    let is_minor = |message: &Message| {
        message.repeats.is_some()
            || message.severity == Severity::Note && message.check == Some(Check::Unproven)
    };
    let all = records.iter().flat_map(|record| record.messages.iter().map(move |it| (record, it)));
    let mut all: Vec<_> = all.filter(|(_, message)| verbose || !is_minor(message)).collect();
    // A stated domain is the author's word that the input matters.
    all.sort_by_key(|(record, it)| {
        Reverse((it.severity, record.has_options, it.witness.as_ref().map(weight)))
    });
    all
}

/// The harm, as the digits lost out of 16, less the powers of ten from 1 to the furthest input.
fn weight(witness: &Witness) -> i32 {
    let error = (witness.computed / witness.exact - 1.0).abs();
    // `min` takes a NaN for the loss of every digit.
    let lost = (1.0 - error.log10() / witness.format.roundoff().log10()).min(1.0);
    let inputs = witness.inputs.iter().filter(|(_, value)| *value != 0.0);
    let distance = inputs.map(|(_, value)| value.abs().log10().abs()).fold(0.0, f64::max);
    (16.0 * lost.max(0.0) - distance).round() as i32
}
