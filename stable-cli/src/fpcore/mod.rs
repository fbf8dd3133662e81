//! Translates FPCore, the format of FPBench and Herbie, to Rust functions.

mod control;
mod number;
mod read;
#[cfg(test)]
mod tests;
mod vocabulary;
mod writer;

use crate::source::{Document, Place, Problem};
use read::{Form, Kind, Refusal};
use stable_analysis::{Binding, Format};
use std::{collections::HashMap, ops::Range, sync::Arc};
use vocabulary::{Names, Sort};
use writer::Writer;

/// One FPCore of a file.
pub struct Core {
    /// Its identifier, or else its `:name`, or else its position in the file.
    pub name: String,
    /// Its keyword.
    pub place: Place,
    /// All of its bytes.
    pub extent: Range<usize>,
    /// The Rust function, or why there is none.
    pub translation: Result<Translation, Problem>,
}

/// An FPCore as one Rust function, whose attribute states `:pre` as the domain.
pub struct Translation {
    /// The function.
    pub rust: String,
    /// Where its parts come from.
    pub marks: Marks,
}

/// Leads from a translation back to the file.
#[derive(Clone)]
pub struct Marks(Arc<[Mark]>);

impl Marks {
    /// The operator, symbol or number of the innermost form whose translation holds `rust`.
    pub fn original(&self, rust: &Range<usize>) -> Option<Range<usize>> {
        let holds = |mark: &&Mark| mark.rust.start <= rust.start && rust.end <= mark.rust.end;
        self.0.iter().find(holds).map(|mark| mark.original.clone())
    }
}

struct Mark {
    rust: Range<usize>,
    original: Range<usize>,
}

/// An earlier FPCore that has an identifier.
struct Callee {
    function: String,
    parameters: usize,
    format: Format,
}

/// Translates each FPCore of a file.
pub fn translate(document: &Arc<Document>) -> Result<Vec<Core>, Problem> {
    let syntax =
        |refusal: Refusal| Problem::syntax(Place::new(document, refusal.range), refusal.message);
    let mut callees = HashMap::new();
    let mut functions = Names::default();
    let mut cores = Vec::new();
    for form in read::read(&document.text).map_err(syntax)? {
        let (keyword, parts) = match form.list() {
            Some([keyword, parts @ ..]) if keyword.atom() == Some("FPCore") => (keyword, parts),
            _ => return form.refuse("expected `(FPCore ..)`").map_err(syntax),
        };
        let identifier = parts.first().and_then(Form::atom);
        let parts = &parts[usize::from(identifier.is_some())..];
        let header = Header::read(&form, parts.get(1..).unwrap_or_default());
        let name = identifier.or_else(|| header.as_ref().ok()?.title());
        let name = name.map_or_else(|| format!("fpcore_{}", cores.len() + 1), str::to_owned);
        let function = functions.fresh(&name);
        let written =
            header.and_then(|header| write(function, keyword, &parts[0], &header, &callees));
        let translation = match written {
            Ok((translation, callee)) => {
                callees.extend(identifier.map(|identifier| (identifier.to_owned(), callee)));
                Ok(translation)
            }
            Err(Refusal { message, range }) => {
                Err(Problem { message, place: Some(Place::new(document, range)) })
            }
        };
        cores.push(Core {
            name,
            place: Place::new(document, keyword.range.clone()),
            extent: form.range.clone(),
            translation,
        });
    }
    Ok(cores)
}

/// Properties, and the form that they describe.
struct Header<'a> {
    properties: &'a [[Form<'a>; 2]],
    subject: &'a Form<'a>,
}

impl<'a> Header<'a> {
    /// Reads `:key value .. subject`, the last `parts` of `form`.
    fn read(form: &Form, parts: &'a [Form<'a>]) -> Result<Self, Refusal> {
        let is_key = |key: &Form| key.atom().is_some_and(|key| key.starts_with(':'));
        match parts.as_chunks() {
            (properties, [subject]) if properties.iter().all(|[key, _]| is_key(key)) => {
                Ok(Self { properties, subject })
            }
            _ => form.refuse("expected properties such as `:pre ..`, and then one expression"),
        }
    }

    fn get(&self, key: &str) -> Option<&'a Form<'a>> {
        self.properties.iter().rfind(|[other, _]| other.atom() == Some(key)).map(|[_, value]| value)
    }

    fn title(&self) -> Option<&'a str> {
        if let Kind::Text(title) = &self.get(":name")?.kind { Some(title) } else { None }
    }

    /// The precision that is stated.
    fn format(&self) -> Result<Option<Format>, Refusal> {
        if let Some(mode) = self.get(":round").filter(|mode| mode.atom() != Some("nearestEven")) {
            return mode.refuse("only the rounding mode `nearestEven` is supported");
        }
        let Some(precision) = self.get(":precision") else { return Ok(None) };
        let widths = match precision.operation() {
            Some(("float", [exponent, total])) => exponent.atom().zip(total.atom()),
            _ => None,
        };
        match (precision.atom(), widths) {
            (Some("binary64"), _) | (_, Some(("11", "64"))) => Ok(Some(Format::F64)),
            (Some("binary32"), _) | (_, Some(("8", "32"))) => Ok(Some(Format::F32)),
            _ => precision.refuse("only the precisions `binary32` and `binary64` are supported"),
        }
    }
}

fn write(
    function: String,
    keyword: &Form,
    arguments: &Form,
    header: &Header,
    callees: &HashMap<String, Callee>,
) -> Result<(Translation, Callee), Refusal> {
    let format = header.format()?.unwrap_or(Format::F64);
    let float = format.name();
    let mut writer = Writer::new(format, callees);
    let parameters = bind_arguments(&mut writer, arguments)?;
    if let Some(precondition) = header.get(":pre") {
        writer.push("#[forward_stable(domain(");
        write_conditions(&mut writer, precondition)?;
        writer.push("))]\n");
    }
    let list: Vec<_> = parameters.iter().map(|name| format!("{name}: {float}")).collect();
    writer.push(&format!("fn {function}({}) -> {float} {{ ", list.join(", ")));
    writer.operand(header.subject, Binding::Loose, Sort::Number)?;
    writer.push(" }");
    let Writer { rust, mut marks, .. } = writer;
    marks.push(Mark { rust: 0..rust.len(), original: keyword.range.clone() });
    let callee = Callee { function, parameters: parameters.len(), format };
    Ok((Translation { rust, marks: Marks(marks.into()) }, callee))
}

/// Brings the arguments into scope, and gives their Rust names.
fn bind_arguments(writer: &mut Writer, arguments: &Form) -> Result<Vec<String>, Refusal> {
    let Some(forms) = arguments.list() else {
        return arguments.refuse("expected a list of arguments");
    };
    let mut names = Vec::new();
    for form in forms {
        let argument = match form.operation() {
            Some(("!", parts)) => writer.annotated(form, parts)?,
            Some(_) => return form.refuse("FPCore tensors are not supported"),
            None => form,
        };
        let Some(symbol) = argument.atom().filter(|atom| !number::looks_numeric(atom)) else {
            return form.refuse("expected an argument's name");
        };
        if writer.variables.contains_key(symbol) {
            return form.refuse(format!("two arguments are named `{symbol}`"));
        }
        let name = writer.names.fresh(symbol);
        writer.bind(symbol, &name, Sort::Number);
        names.push(name);
    }
    Ok(names)
}

/// Writes each conjunct of `condition` as one condition of the domain.
fn write_conditions(writer: &mut Writer, condition: &Form) -> Result<(), Refusal> {
    if let Some(("and", conjuncts @ [_, ..])) = condition.operation() {
        return conjuncts.iter().try_for_each(|conjunct| write_conditions(writer, conjunct));
    }
    writer.operand(condition, Binding::Or, Sort::Truth)?;
    writer.push(", ");
    Ok(())
}
