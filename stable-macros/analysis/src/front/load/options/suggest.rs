//! "Did you mean".

/// The candidate that `name` most likely misspells.
pub fn closest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let letters = |text: &str| -> Vec<char> {
        text.chars().filter(|c| *c != '_').flat_map(char::to_lowercase).take(64).collect()
    };
    let name = letters(name);
    let allowed = (name.len() / 3).max(1);
    let scored = candidates.into_iter().map(|other| (distance(&name, &letters(other)), other));
    let close = scored.filter(|(edits, _)| *edits <= allowed && *edits < name.len());
    close.min_by_key(|(edits, _)| *edits).map(|(_, other)| other)
}

/// The end of a message about an unknown name: the likely one, or else `all` and the list.
pub fn hint(name: &str, candidates: &[&str], all: &str) -> String {
    match closest(name, candidates.iter().copied()) {
        Some(likely) => format!("did you mean `{likely}`?"),
        None => format!("{all} `{}`", candidates.join("`, `")),
    }
}

/// The fewest insertions, deletions, replacements and swaps of neighbours from `a` to `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let replaced = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let mut best = replaced.min(rows[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(rows[i - 2][j - 2] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}
