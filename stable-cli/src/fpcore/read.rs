//! Reads S-expressions.

use std::ops::Range;

/// The deepest nesting of brackets that is read.
pub const MAX_DEPTH: usize = 4096;

/// An S-expression and its bytes in the file.
#[derive(Debug)]
pub struct Form<'a> {
    /// What it is.
    pub kind: Kind<'a>,
    /// Where it is.
    pub range: Range<usize>,
}

/// The kinds of S-expression.
#[derive(Debug)]
pub enum Kind<'a> {
    /// A symbol or a number.
    Atom(&'a str),
    /// A string, with its escapes resolved.
    Text(String),
    /// A list in round or square brackets.
    List(Vec<Form<'a>>),
}

/// Why some bytes of the file cannot be read or translated.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// The reason.
    pub message: String,
    /// The bytes.
    pub range: Range<usize>,
}

impl<'a> Form<'a> {
    /// Its text, if it is a symbol or a number.
    pub fn atom(&self) -> Option<&'a str> {
        if let Kind::Atom(atom) = self.kind { Some(atom) } else { None }
    }

    /// Its elements, if it is a list.
    pub fn list(&self) -> Option<&[Self]> {
        if let Kind::List(forms) = &self.kind { Some(forms) } else { None }
    }

    /// The operator and the operands, if it is a list that starts with a symbol.
    pub fn operation(&self) -> Option<(&'a str, &[Self])> {
        let (head, operands) = self.list()?.split_first()?;
        Some((head.atom()?, operands))
    }

    /// Refuses this form.
    pub fn refuse<T>(&self, message: impl Into<String>) -> Result<T, Refusal> {
        refuse(self.range.clone(), message)
    }
}

fn refuse<T>(range: Range<usize>, message: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal { message: message.into(), range })
}

/// Reads the forms of a file.
pub fn read(text: &str) -> Result<Vec<Form<'_>>, Refusal> {
    // For each list that is open: its bracket's offset, and the forms before it in its parent.
    let mut open: Vec<(usize, Vec<Form>)> = Vec::new();
    let mut forms = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let until = |stop: fn(char) -> bool| start + rest.find(stop).unwrap_or(rest.len());
        let mut end = start + first.len_utf8();
        match first {
            ';' => end = until(|next| next == '\n'),
            '(' | '[' if open.len() == MAX_DEPTH => {
                return refuse(start..end, format!("brackets nest more than {MAX_DEPTH} deep"));
            }
            '(' | '[' => open.push((start, std::mem::take(&mut forms))),
            ')' | ']' => {
                let opener = if first == ')' { '(' } else { '[' };
                let Some((from, parent)) =
                    open.pop().filter(|(at, _)| text[*at..].starts_with(opener))
                else {
                    return refuse(start..end, format!("this `{first}` closes no `{opener}`"));
                };
                let kind = Kind::List(std::mem::replace(&mut forms, parent));
                forms.push(Form { kind, range: from..end });
            }
            '"' => {
                let Some((content, length)) = string(rest) else {
                    return refuse(start..end, "this string is never closed");
                };
                end = start + length;
                forms.push(Form { kind: Kind::Text(content), range: start..end });
            }
            _ if first.is_whitespace() => {}
            _ => {
                end = until(|next| next.is_whitespace() || "()[]\";".contains(next));
                let atom = &text[start..end];
                if atom.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER) {
                    return refuse(start..end, "this symbol has a character that is not text");
                }
                forms.push(Form { kind: Kind::Atom(atom), range: start..end });
            }
        }
        start = end;
    }
    match open.last() {
        Some(&(at, _)) => refuse(at..at + 1, "this bracket is never closed"),
        None => Ok(forms),
    }
}

/// The content and the length in bytes of the string that `text` starts with.
fn string(text: &str) -> Option<(String, usize)> {
    let mut content = String::new();
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (offset, '"') => return Some((content, offset + 1)),
            (_, '\\') => content.push(characters.next()?.1),
            (_, character) => content.push(character),
        }
    }
}
