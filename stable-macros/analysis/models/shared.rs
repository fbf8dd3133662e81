//! What every model may use. `docs/internals/models.md` has the rules of these files.

/// As the length of an array, it makes that a `Vec`.
const DYN: usize = 18446744073709551615;

fn count<T: Float>(n: usize) -> T { T::from(n).unwrap() }

/// A cofactor of a square matrix of at most four rows.
fn cofactor<T: Float, const N: usize>(columns: &[[T; N]; N], row: usize, column: usize) -> T {
    let at = |i: usize, j: usize| columns[j + (j >= column) as usize][i + (i >= row) as usize];
    let pair = |i: usize, j: usize, k: usize| at(i, j) * at(i + 1, k) - at(i + 1, j) * at(i, k);
    let minor = match columns.len() {
        1 => 1.0,
        2 => at(0, 0),
        3 => pair(0, 0, 1),
        _ => at(0, 0) * pair(1, 1, 2) - at(0, 1) * pair(1, 0, 2) + at(0, 2) * pair(1, 0, 1),
    };
    if (row + column) % 2 == 0 { minor } else { -minor }
}

/// The determinant of such a matrix, along its first row.
fn expansion<T: Float, const N: usize>(columns: &[[T; N]; N]) -> T {
    (0..columns.len()).map(|j| columns[j][0] * cofactor(columns, 0, j)).sum()
}
