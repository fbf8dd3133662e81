//! nalgebra.

agree! {
    vectors (nalgebra::*) |p, q, r, s| {
        let (a, b) = (Vector3::new(p, q, r), Vector3::from([s, -p, q]));
        let (u, long) = (Vector2::new(p, s), DVector::from_vec(vec![p, -q, r, s, 2.0]));
    }
    |it| it.iter().copied().collect() => [
        DVector::<f64>::zeros(2), DVector::from_element(2, p),
        DVector::from_fn(3, |i, _| p * i as f64), DVector::from_column_slice(&[p, q]),
        DVector::from_row_slice(&[p, q]), DVector::from_iterator(2, [p, q].into_iter()),
        Vector3::<f64>::x() + Vector3::y() * 2.0 + Vector3::z() * 3.0,
        Vector3::<f64>::x_axis().into_inner() + *Vector3::<f64>::y_axis() * 2.0 + Vector3::<f64>::z_axis().as_ref() * 3.0,
        a.xy(), a.push(s).xyz(), u.push(r), long.rows(1, 3).into_owned(), a.lerp(&b, s),
        { let mut c = a; c.axpy(p, &b, q); c },
        { let mut c = a; c.iter_mut().for_each(|x| *x *= s); c }, a.cross(&b), a.cross_matrix(),
        b.abs(), a.add_scalar(s), a.scale(s), a.unscale(s), a.component_mul(&b),
        a.component_div(&b), a.inf(&b), a.sup(&b), -a, a + b, a - b, a * s, s * a, a / s,
        long.normalize(), a.try_normalize(1e-3).unwrap(), a.cap_magnitude(2.0), a.map(|x| x * x),
        a.zip_map(&b, |x, y| x - 2.0 * y), a.cast::<f32>().cast::<f64>(),
    ]
    |it| vec![it] => [
        a[1] + a.x + 2.0 * a.y + 3.0 * a.z + a.push(s).w, a.as_slice()[2],
        { let [x, _]: [f64; 2] = u.into(); x }, a.dot(&b), long.sum(), long.product(), long.mean(),
        long.variance(), long.max(), long.min(), b.amax(), long.norm(), a.norm_squared(),
        a.magnitude(), a.magnitude_squared(), a.metric_distance(&b), u.perp(&b.xy()), a.angle(&b),
        Vector1::new(p).to_scalar(), { let mut c = a; c.normalize_mut() + c.x },
        long.fold(1.0, |x, y| 0.5 * x + y), long.len() as f64,
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        a == b, long.is_empty(),
    ]
}

agree! {
    matrices (nalgebra::*) |p, q, r, s| {
        let (a, u) = (Vector3::new(p, q, r), Vector2::new(p, s));
        let m = Matrix3::new(p + 5.0, q, r, s, 6.0, -p, -r, q, 7.0);
        let wide = DMatrix::from_row_slice(2, 3, &[p, q, r, s, -p, 2.0]);
    }
    |it| it.iter().copied().collect() => [
        m, wide.clone_owned(), DMatrix::<f64>::zeros(1, 2), DMatrix::<f64>::identity(2, 3),
        DMatrix::from_element(1, 2, p), DMatrix::from_fn(2, 3, |i, j| p * i as f64 + j as f64),
        DMatrix::from_vec(2, 2, vec![p, q, r, s]), DMatrix::from_column_slice(2, 2, &[p, q, r, s]),
        Matrix2::<f64>::default(), Matrix2::<f64>::zeros(), Matrix2::<f64>::identity(),
        Matrix2::repeat(p), Matrix2::from_element(p),
        Matrix2::from_fn(|i, j| p * i as f64 + j as f64), Matrix2::from_row_slice(&[p, q, r, s]),
        Matrix2::from_column_slice(&[p, q, r, s]), Matrix2::from_columns(&[u, a.xy()]),
        RowVector2::new(p, q), Matrix2::new(p, q, r, s), Matrix2x3::new(p, q, r, s, 1.0, 2.0),
        Matrix3::from_diagonal(&a), m.diagonal(), m.column(1).into_owned(),
        wide.row(1).into_owned(), m.fixed_rows::<2>(1).into_owned(),
        m.fixed_view::<2, 2>(0, 1).into_owned(), { let mut c = m; c.set_column(1, &a); c },
        { let mut c = m; c.copy_from(&m.transpose()); c }, { let mut c = m; c.fill(s); c },
        m.upper_triangle(), m.lower_triangle(), m * a, &wide * wide.transpose(),
        wide.tr_mul(&wide), wide.row_sum(), wide.row_mean(), wide.column_sum(),
    ]
    |it| vec![it] => [
        m[(0, 1)] + 2.0 * m[5],
        m.m11 + 2.0 * m.m12 + 3.0 * m.m13 + 4.0 * m.m21 + 5.0 * m.m22 + 6.0 * m.m23 + 7.0 * m.m31 + 8.0 * m.m32 + 9.0 * m.m33,
        m.trace(), wide.sum(), wide.norm(), m.dot(&m.transpose()),
        (wide.shape().0 + 4 * wide.ncols() + 16 * wide.nrows()) as f64,
        m.column_iter().map(|c| c.norm()).sum::<f64>(),
        m.row_iter().map(|c| c.norm()).sum::<f64>(),
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        wide.is_square(),
    ]
}

agree! {
    solvers (nalgebra::*) |p, q, r, s| {
        let (a, m) = (Vector3::new(p, q, r), Matrix3::new(p, q + 5.0, r, s + 6.0, 1.0, -p, -r, q, 7.0));
        let (square, tall) = (m.transpose() * m, Matrix3x2::new(p, q, r, s + 4.0, -p, 2.0));
    }
    |it| it.iter().copied().collect() => [
        m.lu().solve(&a).unwrap(), m.full_piv_lu().solve(&a).unwrap(),
        m.lu().try_inverse().unwrap(), m.try_inverse().unwrap(),
        m.solve_lower_triangular(&a).unwrap(), m.solve_upper_triangular(&a).unwrap(),
        square.cholesky().unwrap().solve(&a), square.cholesky().unwrap().l(),
        square.cholesky().unwrap().unpack(), square.cholesky().unwrap().inverse(),
        m.qr().solve(&a).unwrap(), m.qr().try_inverse().unwrap(), tall.qr().q(), tall.qr().r(),
        tall.qr().unpack().1, { let mut b = a; tall.qr().q_tr_mul(&mut b); b },
    ]
    |it| vec![it] => [
        m.determinant(), m.lu().determinant(), m.full_piv_lu().determinant(),
        square.cholesky().unwrap().determinant(),
    ]
}

agree! {
    geometry (nalgebra::*) |p, q, r, s| {
        let (a, x, y) = (Vector3::new(p, q, r), Point3::new(s, -p, q), Point3::from([q, r, -s]));
        let (axis, raw) = (Unit::new_normalize(a), Quaternion::new(p, -q, r, s));
        let (turn, other) = (UnitQuaternion::from_axis_angle(&axis, s), UnitQuaternion::from_quaternion(raw));
        let (rotation, rigid) = (Rotation3::from_axis_angle(&axis, s), Isometry3::new(x.coords, a));
    }
    |it| it.coords.iter().copied().collect() => [
        Point2::new(p, q), Point3::<f64>::origin(), Point3::from(a), x.lerp(&y, s), center(&x, &y),
        -x, x + a, x - a, x * s, s * x, x / s, Matrix3::from_diagonal(&a) * x, raw,
        Quaternion::<f64>::identity(), Quaternion::from_parts(s, a), Quaternion::from_imag(a),
        raw.conjugate(), raw.normalize(), -raw, raw + *turn.quaternion(), raw - *turn.quaternion(),
        raw * turn.into_inner(), raw * s, s * raw, raw / s, UnitQuaternion::<f64>::identity(),
        UnitQuaternion::new(a), UnitQuaternion::from_scaled_axis(a),
        UnitQuaternion::from_euler_angles(p, q, r), turn.conjugate(), turn.inverse(),
        turn.rotation_to(&other), turn.nlerp(&other, 0.3), turn * other, turn * x,
        turn.transform_point(&x), rotation * x, rotation.transform_point(&x), rigid * y,
        rigid.transform_point(&y), rigid.inverse() * y,
        (rigid * Isometry3::from_parts(Translation3::new(p, q, s), turn)) * y,
    ]
    |it| it.iter().copied().collect() => [
        x - y, x.to_homogeneous(), raw.imag(), raw.vector().into_owned(),
        other.axis().unwrap().into_inner(), other.scaled_axis(), turn * a,
        (turn * Unit::new_unchecked(Vector3::x())).into_inner(), other.transform_vector(&a),
        other.inverse_transform_vector(&a), (-axis).into_inner(),
        Unit::try_new(a, 1e-3).unwrap().into_inner(), other.to_rotation_matrix().into_inner(),
        *Rotation2::new(p).matrix(), Rotation3::new(a).into_inner(),
        Rotation3::from_scaled_axis(a).transpose().into_inner(),
        Rotation3::from_euler_angles(p, q, r).inverse().into_inner(),
        (Rotation3::identity() * Rotation3::from_matrix_unchecked(*rotation.matrix())).into_inner(),
        rotation * x.coords, rotation.transform_vector(&x.coords), a.transpose() * rotation,
        rigid * x.coords, rigid.transform_vector(&x.coords),
    ]
    |it| vec![it] => [
        distance(&x, &y), distance_squared(&x, &y), x[1] + x.x + 2.0 * x.y + 3.0 * x.z,
        raw.i + 2.0 * raw.j + 3.0 * raw.k + 4.0 * raw.w + raw.scalar(),
        raw.dot(&turn.into_inner()), raw.norm(), raw.norm_squared(), other.angle(),
        turn.angle_to(&other), Rotation2::new(p).angle(), rotation.angle(), rotation[(0, 1)],
        Translation3::from(a).y,
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        x == y,
    ]
}
