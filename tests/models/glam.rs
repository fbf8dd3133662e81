//! glam.

agree! {
    vectors (glam::*) |p, q, r, s| {
        let (a, b, n) = (DVec3::new(p, q, r), dvec3(s, -p, q), DVec3::new(r, s, -q).normalize());
        let (u, v, w) = (DVec2::new(p, q), dvec2(r, -s), dvec4(p, q, r, s));
    }
    |it| it.to_array().to_vec() => [
        DVec3::ZERO + DVec3::ONE * 2.0 + DVec3::NEG_ONE * 0.5,
        DVec3::X + DVec3::Y * 2.0 + DVec3::Z * 3.0, DVec4::W,
        DVec3::NEG_X + DVec3::NEG_Y * 2.0 + DVec3::NEG_Z * 3.0, DVec3::default(), DVec3::splat(p),
        DVec3::from_array([p, q, r]), DVec2::from_slice(&[p, q, r]), DVec2::from([p, q]),
        DVec2::from((p, q)), DVec3::from((p, q, r)), a.with_x(s), a.with_y(s), a.with_z(s), a.xy(),
        a.yx(), a.xz(), a.yz(), w.xyz(), -a, a + b, a - b, a * b, a / b, a + s, a - s, a * s,
        a / s, s + a, s - a, s * a, s / a, a.map(|x| x * x), b.abs(), b.signum(), a.recip(),
        b.floor(), b.ceil(), b.trunc(), b.fract_gl(), a.exp(), a.powf(s), a.min(b), a.max(b),
        b.clamp(-a, a), a.copysign(b), a.mul_add(b, n), a.normalize(), a.try_normalize().unwrap(),
        DVec3::ZERO.normalize_or(b), a.normalize_or_zero(), a.clamp_length(1.9, 2.1),
        a.clamp_length_min(2.0), a.clamp_length_max(2.0), a.lerp(b, s), a.midpoint(b),
        a.move_towards(b, 2.0 * s), a.project_onto(b), a.project_onto_normalized(n),
        a.reject_from(b), a.reject_from_normalized(n), a.reflect(n), a.normalize().refract(n, s),
        u.extend(s), a.extend(s), a.truncate(), w.truncate(), DVec2::from_angle(p), u.perp(),
        u.rotate(v), a.cross(b), u.as_vec2().as_dvec2(), a.as_vec3().as_dvec3(),
        w.as_vec4().as_dvec4(), [a, b].into_iter().sum::<DVec3>(),
    ]
    |it| vec![it] => [
        a[1] + w.x + 2.0 * w.y + 3.0 * w.z + 4.0 * w.w, b.min_element(), b.max_element(),
        a.element_sum(), a.element_product(), a.dot(b), a.length(), a.length_squared(),
        a.length_recip(), a.distance(b), a.distance_squared(b), v.to_angle(), u.angle_to(v),
        u.perp_dot(v), a.angle_between(b), { let (x, y): (f64, f64) = u.into(); x - y },
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        a == b, a == a, a.abs_diff_eq(b, 2.0), a.is_finite(), a.is_nan(), n.is_normalized(),
        a.is_normalized(),
    ]
    |it| it.to_array().iter().map(|x| *x as f64).collect() => [
        vec2(p as f32, 1.0), vec3(p as f32, 1.0, 2.0), Vec3::from(vec3a(p as f32, 1.0, 2.0)),
        vec4(p as f32, 1.0, 2.0, 3.0), Quat::IDENTITY.mul_vec3a(Vec3A::X),
    ]
}

agree! {
    quaternions (glam::*) |p, q, r, s| {
        let (a, n) = (dvec3(p, q, r), dvec3(r, s, -q).normalize());
        let (x, y) = (DQuat::from_axis_angle(n, p), DQuat::from_xyzw(p, -q, r, s).normalize());
    }
    |it| it.to_array().to_vec() => [
        DQuat::IDENTITY, DQuat::default(), DQuat::from_vec4(a.extend(s)),
        DQuat::from_array([p, q, r, s]), x, y.xyz(), DQuat::from_scaled_axis(a),
        DQuat::from_rotation_x(p), DQuat::from_rotation_y(p), DQuat::from_rotation_z(p),
        y.to_axis_angle().0, y.to_scaled_axis(), x.conjugate(), x.inverse(), x.lerp(y, 0.3),
        x.slerp(y, 0.3), -x, x + y, x - y, x * y, x * a, x * s, x / s, x.mul_quat(y),
        x.mul_vec3(a),
    ]
    |it| vec![it] => [
        x.dot(y), (x * s).length(), (x * s).length_squared(), x.angle_between(y),
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        x == y, x.is_finite(), x.is_normalized(),
    ]
}

agree! {
    matrices (glam::*) |p, q, r, s| {
        let (a, n, u) = (dvec3(p, q, r), dvec3(r, s, -q).normalize(), dvec2(p, s));
        let (turn, two) = (DQuat::from_axis_angle(n, p), DMat2::from_cols(u, dvec2(-q, r)));
        let three = DMat3::from_cols(a + DVec3::X * 5.0, dvec3(s, 6.0, p), dvec3(-r, q, 7.0));
        let four = DMat4::from_cols(three.x_axis.extend(s), three.y_axis.extend(p), three.z_axis.extend(q), n.extend(9.0));
        let rigid = DMat4::from_rotation_translation(turn, a);
    }
    |it| it.to_cols_array_2d().iter().flatten().copied().collect() => [
        DMat2::ZERO, DMat3::IDENTITY, DMat2::default(), DMat3::from_diagonal(a),
        DMat2::from_cols_array(&[p, q, r, s]), DMat2::from_cols_array_2d(&[[p, q], [r, s]]),
        DMat4::from_mat3(three), DMat3::from_mat4(four), DMat2::from_angle(p),
        DMat3::from_rotation_x(p), DMat4::from_rotation_y(p), DMat3::from_rotation_z(p),
        DMat4::from_scale(a), DMat3::from_translation(u), DMat3::from_quat(turn),
        DMat4::from_axis_angle(n, s), three.transpose(), two.inverse(), three.inverse(),
        four.inverse(), -two, two + two.transpose(), two - two.transpose(),
        three * three.transpose(), two * s, s * two, two / s, two.mul_scalar(s),
        two.mul_mat2(&two.transpose()), three.mul_mat3(&three.transpose()), four.mul_mat4(&rigid),
        DMat4::from_scale_rotation_translation(a, turn, n), DMat4::look_at_rh(a, n, DVec3::Y),
        DMat4::perspective_rh(p, q, 0.1, 9.0),
    ]
    |it| it.to_array().to_vec() => [
        four.w_axis, three.col(1), three.row(1), three * a, two.mul_vec2(u), three.mul_vec3(a),
        four.mul_vec4(a.extend(s)), DMat3::from_angle(p).transform_vector2(u),
        DMat3::from_translation(u).transform_point2(u.perp()), rigid.transform_vector3(n),
        rigid.transform_point3(n), four.project_point3(a),
    ]
    |it| vec![it] => [
        two.determinant(), three.determinant(), four.determinant(),
    ]
}
