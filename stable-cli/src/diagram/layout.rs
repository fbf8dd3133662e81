//! Places a diagram's boxes in rows, with arrows that pass between them.

use super::Diagram;

/// The space between neighbours in a row.
const GAP: f64 = 16.0;

/// How often the rows are swept to straighten the arrows.
const SWEEPS: usize = 8;

/// A box, or a point that an arrow passes through.
pub struct Slot {
    /// Its row, from the top.
    pub row: usize,
    /// Its centre.
    pub x: f64,
    width: f64,
    above: Vec<usize>,
    below: Vec<usize>,
}

/// Where everything is.
pub struct Layout {
    /// The boxes in the diagram's order, and then the points.
    pub slots: Vec<Slot>,
    /// The slots along each of the diagram's arrows.
    pub routes: Vec<Vec<usize>>,
    /// The width of the whole.
    pub width: f64,
    /// The number of rows.
    pub rows: usize,
}

impl Layout {
    /// Lays out boxes of these widths.
    pub fn of(diagram: &Diagram, widths: &[f64]) -> Self {
        let rows = rows(diagram);
        let slot = |row, width| Slot { row, x: 0.0, width, above: Vec::new(), below: Vec::new() };
        let mut slots: Vec<_> =
            rows.iter().zip(widths).map(|(&row, &width)| slot(row, width)).collect();
        // The arrows from one box share their points, so that a much used value is one line.
        let mut trunks: Vec<Vec<usize>> = (0..slots.len()).map(|id| vec![id]).collect();
        let mut routes = Vec::new();
        for (from, to, _) in diagram.arrows() {
            let (trunk, length) = (&mut trunks[from], rows[to] - rows[from]);
            while trunk.len() < length {
                slots.push(slot(rows[from] + trunk.len(), 0.0));
                trunk.push(slots.len() - 1);
            }
            let route: Vec<usize> = trunk[..length].iter().copied().chain([to]).collect();
            for pair in route.windows(2) {
                if !slots[pair[0]].below.contains(&pair[1]) {
                    slots[pair[0]].below.push(pair[1]);
                    slots[pair[1]].above.push(pair[0]);
                }
            }
            routes.push(route);
        }
        let mut members = vec![Vec::new(); rows.iter().max().map_or(0, |last| last + 1)];
        slots.iter().enumerate().for_each(|(id, slot)| members[slot.row].push(id));
        for _ in 0..SWEEPS {
            members
                .iter()
                .for_each(|row| centre_on_neighbours(&mut slots, row, |slot| &slot.above));
            members
                .iter()
                .rev()
                .for_each(|row| centre_on_neighbours(&mut slots, row, |slot| &slot.below));
        }
        members.iter().for_each(|row| centre_on_neighbours(&mut slots, row, |slot| &slot.above));
        let left = slots.iter().map(|slot| slot.x - slot.width / 2.0).fold(f64::INFINITY, f64::min);
        slots.iter_mut().for_each(|slot| slot.x += GAP - left);
        let right = slots.iter().map(|slot| slot.x + slot.width / 2.0).fold(0.0, f64::max);
        Self { slots, routes, width: right + GAP, rows: members.len() }
    }
}

/// Each box's row: just above its first user.
fn rows(diagram: &Diagram) -> Vec<usize> {
    let mut heights = vec![0; diagram.boxes.len()];
    for (user, operation) in diagram.boxes.iter().enumerate().rev() {
        for &operand in &operation.operands {
            heights[operand] = heights[operand].max(heights[user] + 1);
        }
    }
    let top = heights.iter().copied().max().unwrap_or(0);
    heights.iter().map(|height| top - height).collect()
}

/// Moves a row's slots as near as they fit to the mean of their `neighbours`.
fn centre_on_neighbours(slots: &mut [Slot], row: &[usize], neighbours: fn(&Slot) -> &Vec<usize>) {
    let wish = |id: usize| match &neighbours(&slots[id])[..] {
        [] => slots[id].x,
        ids => ids.iter().map(|&other| slots[other].x).sum::<f64>() / ids.len() as f64,
    };
    let mut wishes: Vec<(f64, usize)> = row.iter().map(|&id| (wish(id), id)).collect();
    wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Packed tightly, each slot wishes for some shift. Runs whose shifts would overlap share their
    // mean (isotonic regression), which is the least-squares placement.
    let mut runs: Vec<(f64, usize)> = Vec::new();
    let mut edge = 0.0;
    for &(wish, id) in &wishes {
        slots[id].x = edge + slots[id].width / 2.0;
        edge += slots[id].width + GAP;
        let (mut sum, mut count) = (wish - slots[id].x, 1);
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + last.0, count + last.1);
        }
        runs.push((sum, count));
    }
    let shifts =
        runs.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    wishes.iter().zip(shifts).for_each(|(&(_, id), shift)| slots[id].x += shift);
}
