use forward_stable::forward_stable;

#[forward_stable(invariant(self.sd > 0.0))]
pub struct Normal {
    sd: f64,
}

impl Normal {
    pub fn new(sd: f64) -> Self {
        Self { sd }
    }

    #[forward_stable(domain(factor in 0.0..=1.0))]
    pub fn shrink(&mut self, factor: f64) {
        self.sd *= factor;
    }
}

#[forward_stable(invariant(self.0 > 0.0), normwise)]
pub struct Positive(f64);

pub struct Decay {
    rate: f64,
}

impl Decay {
    pub fn with_half_life(time: f64) -> Self {
        Self { rate: 0.693 / time }
    }

    #[forward_stable(domain(t in 1.0..=2.0))]
    pub fn lost(&self, t: f64) -> f64 {
        1.0 - (-self.rate * t).exp()
    }
}

fn main() {}
