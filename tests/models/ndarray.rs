//! ndarray.

agree! {
    arrays (ndarray::*) |p, q, r, s| {
        let (a, b) = (arr1(&[p, q, r]), Array1::from_vec(vec![s, -p, q]));
        let (m, k) = (arr2(&[[p, q, r], [s, -p, 2.0]]), Array2::from_shape_fn((2, 3), |(i, j)| p + (i + 2 * j) as f64));
    }
    |it| it.to_owned().iter().copied().collect() => [
        Array1::<f64>::zeros(2), Array1::<f64>::ones(2), Array1::from_elem(2, p),
        Array1::from_shape_fn(3, |i| p * i as f64), Array1::from(vec![p, q]),
        Array1::from_iter([p, q].into_iter()), Array1::linspace(p, 5.0, 4),
        Array2::<f64>::zeros(m.raw_dim()), Array2::<f64>::ones((1, 2)), Array2::<f64>::eye(2),
        Array2::from_elem((1, 2), p), a.t(), a.view(), m.t(), m.row(1), m.column(1), m.diag(),
        m.sum_axis(Axis(0)), m.mean_axis(Axis(1)).unwrap(), m.dot(&a), a.dot(&m.t()),
        m.dot(&k.t()), &a + &b, &a - &b, &a * &b, &a / &b, &m + &k, &m - &a, &a + &m, &a - &m,
        &a * &m, &a / &m, &m * s, &m / s, &m + s, &m - s, s + &a, s - &a, s * &a, s / &a, -&a,
        a.mapv(|x| x * x), m.map(|x| x * s), a.clone().mapv_into(|x| x + s),
        { let mut c = a.clone(); c.mapv_inplace(|x| x * s); c },
        { let mut c = a.clone(); c.iter_mut().for_each(|x| *x *= s); c },
        { let mut c = a.clone(); c.fill(s); c }, { let mut c = m.clone(); c.assign(&a); c },
        { let mut c = a.clone(); c.scaled_add(s, &b); c }, b.abs(), a.sqrt(), a.exp(), a.ln(),
        b.pow2(), b.powi(3),
    ]
    |it| vec![it] => [
        a[1] + 2.0 * a[[2]] + 3.0 * m[(1, 0)] + 4.0 * m[[0, 1]], a.to_vec()[1],
        (a.len() + 4 * a.dim() + 16 * m.dim().0 + 64 * m.shape()[1] + 256 * m.len_of(Axis(0)) + 1024 * m.len()) as f64,
        (m.nrows() + 4 * m.ncols()) as f64, a.sum(), m.sum(), a.dot(&b), m.product(),
        m.mean().unwrap(), b.std(1.0), m.var(0.0), m.fold(1.0, |x, y| 0.5 * x + y),
        m.rows().into_iter().map(|row| row[0] * row[1]).sum::<f64>(),
        m.outer_iter().map(|row| row[2]).sum::<f64>(),
        m.columns().into_iter().map(|column| column[0] * column[1]).sum::<f64>(),
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        a.is_empty(),
    ]
}
