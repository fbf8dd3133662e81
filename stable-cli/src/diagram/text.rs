//! A diagram as DOT or Mermaid.

use super::{Diagram, Operation, Role};
use crate::terminal::printable;

/// The diagram for Graphviz.
pub fn dot(name: &str, diagram: &Diagram) -> String {
    let escape = |text: &str| {
        printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let mut lines = vec![
        format!("digraph \"{}\" {{", escape(name)),
        "    node [shape=box, style=\"rounded,filled\", fontname=\"monospace\"];".to_owned(),
    ];
    for (id, operation) in diagram.boxes.iter().enumerate() {
        let (class, fill, outline) = operation.role.style();
        let label = label(operation, escape, "\\n");
        lines.push(format!(
            "    n{id} [label=\"{label}\", class=\"{class}\", fillcolor=\"{fill}\", color=\"{outline}\"];"
        ));
    }
    let cut = format!(" [label=\" split\", style=dashed, color=\"{}\"]", Role::Guilty.style().2);
    for (from, to, is_cut) in diagram.arrows() {
        lines.push(format!("    n{from} -> n{to}{};", if is_cut { cut.as_str() } else { "" }));
    }
    lines.join("\n") + "\n}\n"
}

/// The diagram as a Mermaid flowchart.
pub fn mermaid(diagram: &Diagram) -> String {
    // Labels are read as HTML and as Markdown, so all that either gives a meaning is an entity.
    let escape = |text: &str| {
        let character = |c: char| match c {
            '"' | '#' | '&' | '<' | '>' | '`' | '*' | '_' | '\\' | '%' | '$' | '[' | ']' | ';' => {
                format!("#{};", u32::from(c))
            }
            _ => c.to_string(),
        };
        text.chars().map(character).collect()
    };
    let mut lines = vec!["flowchart TD".to_owned()];
    for (id, operation) in diagram.boxes.iter().enumerate() {
        let (label, class) = (label(operation, escape, "<br>"), operation.role.style().0);
        lines.push(format!("    n{id}(\"{label}\"):::{class}"));
    }
    for (from, to, is_cut) in diagram.arrows() {
        lines.push(format!("    n{from} {} n{to}", if is_cut { "-. split .->" } else { "-->" }));
    }
    for (class, fill, outline) in Role::ALL.map(Role::style) {
        lines.push(format!("    classDef {class} fill:{fill},stroke:{outline},color:#000"));
    }
    lines.join("\n") + "\n"
}

fn label(operation: &Operation, escape: impl Fn(&str) -> String, line_break: &str) -> String {
    let lines = [&operation.title, &operation.text].into_iter().filter(|line| !line.is_empty());
    lines.map(|line| escape(line)).collect::<Vec<_>>().join(line_break)
}
