//! Which of a month's counts get a row of slopes, and what each row weighs.
//!
//! The counts of one group at one site differ only by their fleets' rates. So those that have no returns can share a
//! row, C* = Σ κ C with κ = C/V, which is scored as a Poisson count. With l = ∇ln C, that loses only the contrasts
//! between fleets, which are kept apart as a small matrix over the fleets:
//!
//! ```text
//! Σ κ C l l' = C* l* l*' + Σ κ C (l - l*)(l - l*)'      l - l* = Σ over fleets of (π - π*) ∇ln(r q)
//! ```
//!
//! π is a fleet's share of a count, and π* its share of C*.

use crate::likelihood::counts::Counts;

/// A count, or several of one site.
#[derive(Clone, Copy, Default)]
pub struct CountRow {
    pub row: usize,
    /// A shared row has its month's last count, and comes after that count's own.
    pub count: usize,
    /// C or C*, whose slopes the row holds.
    pub expected: f64,
    /// The root of its precision, and what turns a slope times that into a slope over its variance.
    pub root: f64,
    pub of_score: f64,
    /// Over its counts, the sums of C and C², and of their scores and information for the size of the negative binomial.
    pub totals: [f64; 4],
}

impl CountRow {
    /// The size's terms are left out unless it `has_size` to estimate.
    pub fn of_count(scatter: Counts, has_size: bool, count: usize, expected: f64, returns: u32) -> Self {
        let [score, information] = if has_size { scatter.of_size(returns, expected) } else { [0.0; 2] };
        let (root, of_score) = (scatter.precision(expected).sqrt(), scatter.score_weight(expected));
        Self { row: 0, count, expected, root, of_score, totals: [expected, expected * expected, score, information] }
    }

    /// Takes in a count that has no returns. Returns its κ.
    pub fn merge(&mut self, scatter: Counts, has_size: bool, expected: f64) -> f64 {
        let [score, information] = if has_size { scatter.of_size(0, expected) } else { [0.0; 2] };
        let weight = expected / scatter.variance(expected);
        self.expected += weight * expected;
        self.totals
            .iter_mut()
            .zip([expected, expected * expected, score, information])
            .for_each(|(sum, own)| *sum += own);
        weight
    }

    /// A shared row, once it has all its counts.
    pub fn finished(self, count: usize) -> Self {
        let root = 1.0 / self.expected.sqrt();
        Self { count, root, of_score: root, ..self }
    }
}

/// The contrasts between fleets that the shared rows of some months leave out.
#[derive(Default)]
pub struct Contrasts {
    /// By month, and by its fleet: the layers in which ln(r q) changes, each with that change.
    months: Vec<Vec<Vec<(usize, f64)>>>,
    /// The number of pairs of fleets, over all the months.
    pub pairs: usize,
    /// In order of row: that row, a pair of fleets, and their entry.
    pub entries: Vec<(u32, u32, f64)>,
}

/// One fleet's part in the shared row of a site.
#[derive(Clone, Copy)]
pub struct FleetPart {
    pub site: usize,
    pub fleet: usize,
    /// κ C of the fleet's own count; and κ times what it gives to the site's count of returns that name no fleet.
    pub own: f64,
    pub unnamed: f64,
}

impl Contrasts {
    /// Adds a month's. `row_of` gives a site's shared row.
    pub fn add_month(
        &mut self,
        changes: Vec<Vec<(usize, f64)>>,
        mut parts: Vec<FleetPart>,
        row_of: impl Fn(usize) -> u32,
    ) {
        parts.sort_by_key(|part| part.site);
        for parts in parts.chunk_by(|a, b| a.site == b.site).filter(|parts| parts.len() > 1) {
            let unnamed: f64 = parts.iter().map(|part| part.unnamed).sum();
            let whole = unnamed + parts.iter().map(|part| part.own).sum::<f64>();
            for (i, a) in parts.iter().enumerate() {
                for b in &parts[..=i] {
                    // Σ κ C π π' - C* π* π*'
                    let of_own = if a.fleet == b.fleet { a.own } else { 0.0 };
                    let of_unnamed = if unnamed > 0.0 { a.unnamed * b.unnamed / unnamed } else { 0.0 };
                    let entry = of_own + of_unnamed - (a.own + a.unnamed) * (b.own + b.unnamed) / whole;
                    let pair = self.pairs + a.fleet * changes.len() + b.fleet;
                    self.entries.push((row_of(a.site), pair as u32, entry));
                }
            }
        }
        self.pairs += changes.len().pow(2);
        self.months.push(changes);
    }

    /// Visits the entries of the information that follow from a sum of entries for each pair. Each is visited on both
    /// sides of the diagonal.
    pub fn each_entry(&self, sums: &[f64], mut visit: impl FnMut(usize, usize, f64)) {
        let pairs = self.months.iter().flat_map(|fleets| {
            fleets.iter().enumerate().flat_map(|(f, a)| fleets.iter().enumerate().map(move |(g, b)| (f == g, a, b)))
        });
        for ((is_one, a, b), &sum) in pairs.zip(sums).filter(|(_, sum)| **sum != 0.0) {
            for (&(i, of_a), &(j, of_b)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
                visit(i, j, sum * of_a * of_b);
                if !is_one {
                    visit(j, i, sum * of_a * of_b);
                }
            }
        }
    }
}
