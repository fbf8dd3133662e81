use super::*;
use crate::engine::search::Random;
use crate::testing::{random_expression, try_formula};

fn range_of_x(domain: &str) -> Option<Interval> {
    let graph = try_formula(Format::F64, domain, "x").ok()?;
    Computed::on_domain(&graph).map(|computed| computed.inputs(&graph)[0])
}

#[test]
fn conditions_narrow_the_inputs() {
    assert_eq!(range_of_x("x.abs() <= 1e4"), Some(Interval::symmetric(1e4)));
    assert_eq!(
        range_of_x("y in 1.0..=2.0, x > y, x <= 5.0"),
        Some(Interval::new(1f64.next_up(), 5.0))
    );
    assert_eq!(range_of_x("x == 1.0 || x == 3.0"), Some(Interval::new(1.0, 3.0)));
    assert!(range_of_x("(3.0 * x).abs() < 6.0").unwrap().is_within(Interval::symmetric(2.000_001)));
}

#[test]
fn contradictions_are_empty() {
    for domain in
        ["x in 2.0..=1.0", "x in 1.0..1.0", "x * x < 0.0", "x < y, y < x", "x < y, y <= z, z <= x"]
    {
        assert_eq!(range_of_x(domain), None, "{domain}");
    }
}

#[test]
fn domains_at_the_ends_of_a_format_are_not_empty() {
    for (domain, parameters) in [
        ("n > 1 << 60, n < (1 << 60) + 256", "n: u64"),
        ("x > 1.0, y > 1.0, x * y == f32::INFINITY", "x: f32, y: f32"),
    ] {
        let source = format!("fn f({parameters}) -> f32 {{ 1.0 }}");
        let graph = crate::testing::graph(&format!("domain({domain})"), &source);
        assert!(Computed::on_domain(&graph).is_some(), "{domain}");
    }
}

#[test]
fn every_computed_value_lies_in_its_range() {
    let mut random = Random::default();
    let mut admitted = 0;
    for round in 0..crate::testing::rounds(600) {
        let format = [Format::F32, Format::F64][round % 2];
        let [left, right] = [(); 2].map(|()| random_expression(&mut random, format, 2));
        let negation = random.pick(&["", "", "!"]);
        let domain =
            format!("{negation}({left} {} {right})", random.pick(&["<", "<=", ">", "==", "!="]));
        let domain = if round % 3 == 0 { format!("x < 0.5 || {domain}") } else { domain };
        let Ok(graph) = try_formula(format, &domain, "x + y + z") else { continue };
        let computed = Computed::on_domain(&graph);
        let sizes = [
            0.0,
            format.smallest(),
            format.smallest_normal(),
            1e-30,
            1e-9,
            0.1,
            1.0,
            2.0,
            3.0,
            100.0,
            1e30,
            format.largest(),
        ];
        let mut values = vec![0.0; graph.nodes.len()];
        for _ in 0..150 {
            let inputs = [(); 3].map(|()| format.round(random.sign() * random.pick(&sizes)));
            graph.evaluate(&inputs, &mut values);
            if !graph.admits(&values) {
                continue;
            }
            admitted += 1;
            let computed =
                computed.as_ref().unwrap_or_else(|| panic!("{domain} holds at {inputs:?}"));
            for (id, value) in values.iter().enumerate() {
                let inside = if value.is_nan() {
                    computed.may_be_nan[id]
                } else {
                    computed.ranges[id].contains(*value)
                };
                assert!(
                    inside,
                    "{domain} at {inputs:?}: `{}` is {value}, outside {:?}",
                    graph.nodes[id].site.text, computed.ranges[id]
                );
            }
        }
    }
    assert!(admitted > 10_000);
}
