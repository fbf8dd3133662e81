//! A diagram as SVG.

use super::{Diagram, Operation, layout::Layout};
use crate::explain::escape;

/// The most characters on a line of a box; its tooltip has the rest.
const MAX_CHARACTERS: usize = 34;
const CHARACTER_WIDTH: f64 = 7.3;
const BOX_HEIGHT: f64 = 40.0;
const ROW_HEIGHT: f64 = 72.0;

/// An `<svg>` element, styled by the page's sheet.
pub fn svg(diagram: &Diagram) -> String {
    let width = |operation: &Operation| {
        let longest = operation.title.chars().count().max(operation.text.chars().count());
        longest.min(MAX_CHARACTERS) as f64 * CHARACTER_WIDTH + 20.0
    };
    let widths: Vec<f64> = diagram.boxes.iter().map(width).collect();
    let layout = Layout::of(diagram, &widths);
    let corner = |id: usize| (layout.slots[id].x, layout.slots[id].row as f64 * ROW_HEIGHT + 8.0);
    let (width, height) = (layout.width, layout.rows as f64 * ROW_HEIGHT - 16.0);
    let mut svg = format!(
        "<svg class='graph' role='img' aria-label='composition graph' width='{width:.0}' \
         height='{height:.0}' viewBox='0 0 {width:.0} {height:.0}'>\n\
         <marker id='tip' viewBox='0 0 8 8' refX='7' refY='4' markerWidth='8' markerHeight='8' \
         markerUnits='userSpaceOnUse' orient='auto'><path d='M0 0L8 4L0 8z'/></marker>\n"
    );
    for (route, (from, to, is_cut)) in layout.routes.iter().zip(diagram.arrows()) {
        let (mut x, top) = corner(from);
        let mut path = format!("M{x:.1} {:.1}", top + BOX_HEIGHT);
        for &slot in &route[1..] {
            let (centre, y) = corner(slot);
            // Arrows into one box land apart, each on the side that it comes from.
            let reach = if slot == to { widths[to] / 4.0 } else { 0.0 };
            let next = centre + ((x - centre) / 4.0).clamp(-reach, reach);
            let bend = y - (ROW_HEIGHT - BOX_HEIGHT) / 2.0 - 4.0;
            path += &format!("C{x:.1} {bend:.1} {next:.1} {bend:.1} {next:.1} {:.1}", y - 6.0);
            path += &format!("V{:.1}", if slot == to { y } else { y + BOX_HEIGHT });
            x = next;
        }
        let class = if is_cut { "arrow cut" } else { "arrow" };
        svg += &format!("<path class='{class}' d='{path}' marker-end='url(#tip)'/>\n");
    }
    for (id, operation) in diagram.boxes.iter().enumerate() {
        svg += &rectangle(operation, corner(id), widths[id]);
    }
    svg + "</svg>"
}

fn rectangle(operation: &Operation, (x, y): (f64, f64), width: f64) -> String {
    let Operation { title, text, role, .. } = operation;
    let (class, fill, outline) = role.style();
    let line = |class: &str, text: &str, drop: f64| {
        format!(
            "<text class='{class}' x='{x:.1}' y='{:.1}'>{}</text>",
            y + drop,
            escape(&shortened(text))
        )
    };
    let lines = if text.is_empty() {
        line("title", title, 24.0)
    } else {
        line("title", title, 16.0) + &line("code", text, 32.0)
    };
    format!(
        "<g class='{class}'><title>{}</title><rect x='{:.1}' y='{y:.1}' width='{width:.1}' \
         height='{BOX_HEIGHT}' rx='6' fill='{fill}' stroke='{outline}'/>{lines}</g>\n",
        escape(format!("{title}\n{text}").trim_end()),
        x - width / 2.0,
    )
}

fn shortened(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    if characters.len() <= MAX_CHARACTERS {
        return text.to_owned();
    }
    let half = MAX_CHARACTERS / 2;
    characters[..half - 1]
        .iter()
        .chain(&['…'])
        .chain(&characters[characters.len() - half..])
        .collect()
}
