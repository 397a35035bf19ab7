//! Ordinary kriging in space and time, from all the sites or from the nearest.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par, Side};

use super::neighbours::Tree;
use super::samples::{Cartesian, FieldSample, distance};
use super::settings::VariogramShape;
use super::variogram::VariogramModel;
use crate::ocean::Day;

/// By default, up to this many sites are all used for every estimate. Of more, the nearest `USUAL_NEIGHBOURS` are.
const MOST_GLOBAL: usize = 500;
pub const USUAL_NEIGHBOURS: usize = 24;

/// A place, and a time as the distance over which a correlation would fall as far.
type SpaceTime = [f64; 4];

#[derive(Clone, Copy, Debug)]
pub struct KrigedEstimate {
    pub value: f64,
    pub variance: f64,
}

/// The mean of the samples at one place and time.
#[derive(Clone, Copy)]
pub struct SampleSite {
    event: SpaceTime,
    /// The first sample there, with the mean as its value.
    pub sample: FieldSample,
    pub count: f64,
}

pub struct Kriger {
    model: VariogramModel,
    /// The distance that stands for one memory, and that memory in days. None if time is ignored.
    timing: Option<[f64; 2]>,
    pub sites: Vec<SampleSite>,
    search: Neighbourhood,
}

enum Neighbourhood {
    Global(Box<System>),
    Nearest(Tree, usize),
}

/// The kriging equations of some sites, whose values are z and whose covariances are L Lᵀ.
struct System {
    sites: Vec<usize>,
    /// The Cholesky factor, L.
    factor: Mat<f64>,
    /// Two columns: u = L⁻¹ 1, and v = L⁻¹ (z - mean).
    solved: Mat<f64>,
    /// The generalised least-squares mean, uᵀ L⁻¹ z / uᵀu, and its precision, uᵀu.
    mean: f64,
    precision: f64,
}

impl Kriger {
    /// There must be at least one sample.
    pub fn new(
        samples: &[FieldSample],
        model: VariogramModel,
        timing: Option<[f64; 2]>,
        neighbours: Option<usize>,
    ) -> Self {
        let mut kriger = Self { model, timing, sites: vec![], search: Neighbourhood::Nearest(Tree::default(), 0) };
        let site = |&sample: &FieldSample| SampleSite {
            event: kriger.event(sample.point, sample.day.map(Day::number)),
            sample,
            count: 1.0,
        };
        let mut all: Vec<SampleSite> = samples.iter().map(site).collect();
        all.sort_by(|a, b| a.event.partial_cmp(&b.event).unwrap_or(std::cmp::Ordering::Equal));
        let merged = |same: &[SampleSite]| {
            let value = same.iter().map(|site| site.sample.value).sum::<f64>() / same.len() as f64;
            SampleSite { sample: FieldSample { value, ..same[0].sample }, count: same.len() as f64, ..same[0] }
        };
        kriger.sites = all.chunk_by(|a, b| a.event == b.event).map(merged).collect();
        kriger.sites.sort_by_key(|site| site.sample.line);
        let count = kriger.sites.len();
        kriger.search = match neighbours.unwrap_or(if count > MOST_GLOBAL { USUAL_NEIGHBOURS } else { count }) {
            most if most >= count => Neighbourhood::Global(kriger.system((0..count).collect()).into()),
            most => Neighbourhood::Nearest(Tree::new(kriger.sites.iter().map(|site| site.event)), most),
        };
        kriger
    }

    /// How many of the nearest sites an estimate uses. None if it uses them all.
    pub fn neighbours(&self) -> Option<usize> {
        if let Neighbourhood::Nearest(_, count) = self.search { Some(count) } else { None }
    }

    fn event(&self, [x, y, z]: Cartesian, day: Option<f64>) -> SpaceTime {
        [x, y, z, self.timing.zip(day).map_or(0.0, |([reach, memory], day)| day * reach / memory)]
    }

    /// The covariance in space, times exp(-days apart / memory). A mean of several samples has less of the nugget.
    /// An exact estimate at the site itself is that mean, as in gstat.
    #[inline]
    fn covariance(&self, site: &SampleSite, with: &SpaceTime, is_exact: bool) -> f64 {
        let apart = distance(&site.event, with);
        let later = (site.event[3] - with[3]).abs();
        match self.timing {
            Some([reach, _]) if later > 0.0 => self.model.covariance(apart) * (-later / reach).exp(),
            _ if apart == 0.0 && is_exact => self.model.partial_sill + self.model.nugget / site.count,
            _ => self.model.covariance(apart),
        }
    }

    fn system(&self, sites: Vec<usize>) -> System {
        let n = sites.len();
        let site = |i: usize| &self.sites[sites[i]];
        let mut matrix =
            Mat::from_fn(n, n, |i, j| if i >= j { self.covariance(site(i), &site(j).event, true) } else { 0.0 });
        // Sites that all but coincide, or a Gaussian model with no nugget, make the matrix singular.
        // A trace of nugget mends that.
        let mut trace = self.model.sill() * if self.model.shape == VariogramShape::Gaussian { 1e-6 } else { 1e-10 };
        let factor = loop {
            (0..n).for_each(|i| matrix[(i, i)] += trace);
            match matrix.llt(Side::Lower) {
                Ok(factors) => break factors.L().to_owned(),
                Err(_) => trace *= 100.0,
            }
        };
        let mut solved = Mat::from_fn(n, 2, |i, j| if j == 0 { 1.0 } else { site(i).sample.value });
        solve_lower_triangular_in_place(factor.as_ref(), solved.as_mut(), Par::Seq);
        let precision = solved.col(0).squared_norm_l2();
        let mean = solved.col(0).transpose() * solved.col(1) / precision;
        (0..n).for_each(|i| solved[(i, 1)] -= mean * solved[(i, 0)]);
        System { sites, factor, solved, mean, precision }
    }

    /// With c an event's covariances with the sites, and w = L⁻¹ c:
    ///
    /// ```text
    /// value = mean + wᵀv        variance = sill - wᵀw + (1 - wᵀu)² / uᵀu
    /// ```
    fn solve(&self, system: &System, events: &[SpaceTime], is_exact: bool) -> Vec<KrigedEstimate> {
        let mut near = Mat::from_fn(system.sites.len(), events.len(), |i, j| {
            self.covariance(&self.sites[system.sites[i]], &events[j], is_exact)
        });
        solve_lower_triangular_in_place(system.factor.as_ref(), near.as_mut(), Par::Seq);
        let estimate = |near: faer::ColRef<f64>| {
            let [weights, departure] = [0, 1].map(|j| near.transpose() * system.solved.col(j));
            let variance = self.model.sill() - near.squared_norm_l2() + (1.0 - weights).powi(2) / system.precision;
            KrigedEstimate { value: system.mean + departure, variance: variance.max(0.0) }
        };
        near.col_iter().map(estimate).collect()
    }

    /// The equations of the `count` sites nearest an event, leaving out the site `without`.
    fn system_near(&self, tree: &Tree, count: usize, event: SpaceTime, without: Option<usize>) -> System {
        let nearest = tree.nearest(event, count + usize::from(without.is_some())).map(|(_, i)| i);
        self.system(nearest.filter(|&i| Some(i) != without).take(count).collect())
    }

    /// The estimates at some places, each with its time in days since 1970.
    /// A map is not exact, or it would have a spike wherever a cell's centre was sampled.
    pub fn estimates(&self, wanted: &[(Cartesian, Option<f64>)], is_exact: bool) -> Vec<KrigedEstimate> {
        let events: Vec<SpaceTime> = wanted.iter().map(|&(point, day)| self.event(point, day)).collect();
        match &self.search {
            Neighbourhood::Global(system) => {
                events.chunks(256).flat_map(|events| self.solve(system, events, is_exact)).collect()
            }
            Neighbourhood::Nearest(tree, count) => {
                let estimate = |event| self.solve(&self.system_near(tree, *count, event, None), &[event], is_exact)[0];
                events.into_iter().map(estimate).collect()
            }
        }
    }

    /// One site in `every`, with the estimate of its mean from the other sites.
    pub fn left_out(&self, every: usize) -> Vec<(&SampleSite, KrigedEstimate)> {
        let chosen = (0..self.sites.len()).step_by(every);
        match &self.search {
            Neighbourhood::Global(system) => {
                // Dubrule (1983): the errors are in the inverse of the whole system. With g the site's column of L⁻¹,
                // variance = 1 / (gᵀg - (gᵀu)² / uᵀu), and error = gᵀv variance.
                let mut inverse = Mat::identity(self.sites.len(), self.sites.len());
                solve_lower_triangular_in_place(system.factor.as_ref(), inverse.as_mut(), Par::Seq);
                let estimate = |i: usize| {
                    let site = &self.sites[i];
                    let [ones, departure] = [0, 1].map(|j| inverse.col(i).transpose() * system.solved.col(j));
                    let variance = 1.0 / (inverse.col(i).squared_norm_l2() - ones * ones / system.precision);
                    (site, KrigedEstimate { value: site.sample.value - departure * variance, variance })
                };
                chosen.map(estimate).collect()
            }
            Neighbourhood::Nearest(tree, count) => {
                let estimate = |i: usize| {
                    let site = &self.sites[i];
                    let system = self.system_near(tree, *count, site.event, Some(i));
                    let KrigedEstimate { value, variance } = self.solve(&system, &[site.event], true)[0];
                    let variance = variance - self.model.nugget * (1.0 - 1.0 / site.count);
                    (site, KrigedEstimate { value, variance })
                };
                chosen.map(estimate).collect()
            }
        }
    }
}
