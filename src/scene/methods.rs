//! The Runge-Kutta methods, as the one table of tableaus that both back ends read.

/// The most evaluations of one step, the one at its end included.
pub(crate) const MAX_STAGES: usize = 7;

/// A Runge-Kutta method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Euler's.
    Rk1,
    /// The midpoint rule.
    Rk2,
    /// Kutta's third order.
    Rk3,
    /// The classic fourth order.
    Rk4,
    /// The 3/8 rule.
    Rk38,
    /// Fehlberg's fifth order.
    Rkf5,
    /// Heun-Euler, with error control.
    He,
    /// Bogacki-Shampine, with error control.
    Bs,
    /// Fehlberg 4(5), with error control; it goes on from the fifth-order result.
    #[default]
    Rkf45,
}

/// Row `i` weights the slopes so far to give the next point to evaluate. The last row gives the end
/// of the step, where the slope is the next step's first.
pub(crate) struct Tableau {
    pub name: &'static str,
    pub order: u32,
    pub rows: &'static [&'static [f64]],
    /// The weights of the result of lower order; empty without error control.
    pub embedded: &'static [f64],
    /// Element-sized steps are this much shorter than the paper's, so that low orders are usable.
    pub step_factor: f64,
}

#[rustfmt::skip]
const FEHLBERG: &[&[f64]] = &[
    &[1.0 / 4.0],
    &[3.0 / 32.0, 9.0 / 32.0],
    &[1932.0 / 2197.0, -7200.0 / 2197.0, 7296.0 / 2197.0],
    &[439.0 / 216.0, -8.0, 3680.0 / 513.0, -845.0 / 4104.0],
    &[-8.0 / 27.0, 2.0, -3544.0 / 2565.0, 1859.0 / 4104.0, -11.0 / 40.0],
    &[16.0 / 135.0, 0.0, 6656.0 / 12825.0, 28561.0 / 56430.0, -9.0 / 50.0, 2.0 / 55.0],
];

const fn plain(
    name: &'static str,
    order: u32,
    step_factor: f64,
    rows: &'static [&'static [f64]],
) -> Tableau {
    Tableau { name, order, rows, embedded: &[], step_factor }
}

const fn pair(
    name: &'static str,
    order: u32,
    rows: &'static [&'static [f64]],
    embedded: &'static [f64],
) -> Tableau {
    Tableau { name, order, rows, embedded, step_factor: 1.0 }
}

#[rustfmt::skip]
static TABLEAUS: [Tableau; 9] = [
    plain("rk1", 1, 1.0 / 128.0, &[&[1.0]]),
    plain("rk2", 2, 1.0 / 16.0, &[&[0.5], &[0.0, 1.0]]),
    plain("rk3", 3, 0.25, &[&[0.5], &[-1.0, 2.0], &[1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0]]),
    plain("rk4", 4, 1.0, &[&[0.5], &[0.0, 0.5], &[0.0, 0.0, 1.0], &[1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0]]),
    plain("rk38", 4, 1.0, &[&[1.0 / 3.0], &[-1.0 / 3.0, 1.0], &[1.0, -1.0, 1.0], &[0.125, 0.375, 0.375, 0.125]]),
    plain("rkf5", 5, 1.0, FEHLBERG),
    pair("he", 2, &[&[1.0], &[0.5, 0.5]], &[1.0]),
    pair("bs", 3, &[&[0.5], &[0.0, 0.75], &[2.0 / 9.0, 1.0 / 3.0, 4.0 / 9.0]], &[7.0 / 24.0, 0.25, 1.0 / 3.0, 0.125]),
    pair("rkf45", 5, FEHLBERG, &[25.0 / 216.0, 0.0, 1408.0 / 2565.0, 2197.0 / 4104.0, -0.2]),
];

impl Method {
    /// All methods.
    pub const ALL: &[Self] = &[
        Self::Rk1,
        Self::Rk2,
        Self::Rk3,
        Self::Rk4,
        Self::Rk38,
        Self::Rkf5,
        Self::He,
        Self::Bs,
        Self::Rkf45,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.tableau().name
    }

    /// The order of convergence.
    pub fn order(self) -> u32 {
        self.tableau().order
    }

    /// Whether the method chooses its steps from an estimate of their error.
    pub fn controls_error(self) -> bool {
        !self.tableau().embedded.is_empty()
    }

    pub(crate) fn tableau(self) -> &'static Tableau {
        &TABLEAUS[self as usize]
    }
}

impl Tableau {
    /// Per row the share of the step at which its point lies.
    pub fn nodes(&self) -> [f64; MAX_STAGES] {
        std::array::from_fn(|i| self.rows.get(i).map_or(0.0, |row| row.iter().sum()))
    }

    /// The weights of all slopes in the difference between the two results.
    pub fn error_weights(&self) -> [f64; MAX_STAGES] {
        let weight = |weights: &[f64], i: usize| weights.get(i).copied().unwrap_or(0.0);
        std::array::from_fn(|i| {
            weight(self.rows[self.rows.len() - 1], i) - weight(self.embedded, i)
        })
    }
}
