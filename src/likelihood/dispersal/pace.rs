//! A solver whose "months" are single steps, so that tags can be put in and looked for between any two.

use std::ops::Range;

use crate::base::Result;
use crate::ocean::{Cell, Domain, Flow};
use crate::transport::{Arrival, CatchRule, Mortality, Run, Scheme, Solver};

pub struct Pace {
    /// The steps in a month.
    pub steps: usize,
    solver: Solver,
}

impl Pace {
    /// No run is of over `longest` months. `sites` are steps and cells, in order. Two more steps follow the last month,
    /// for a recapture on its last day.
    pub fn new(
        domain: &Domain,
        scheme: Scheme,
        (steps, longest): (usize, usize),
        flow_of_month: &[usize],
        sites: &[(usize, Cell)],
    ) -> Result<Self> {
        let flow = |step: usize| flow_of_month[(step / steps).min(flow_of_month.len() - 1)];
        let flows: Vec<usize> = (0..flow_of_month.len() * steps + 2).map(flow).collect();
        // A site's exposure is then just the tags that are there at the start of its step.
        let scheme = Scheme { substeps: 1, catch: CatchRule::Start, ..scheme };
        Ok(Self { steps, solver: Solver::for_runs_of(longest * steps, domain, scheme, &flows, sites)? })
    }

    /// A flow by the month as one by the step. The same factor takes a gradient back.
    pub fn per_step(&self, mut flow: Flow) -> Flow {
        flow.channels_mut().iter_mut().flatten().for_each(|value| *value /= self.steps as f64);
        flow
    }

    pub fn set(&mut self, flows: &[Flow]) {
        let flows: Vec<Flow> = flows.iter().map(|flow| self.per_step(flow.clone())).collect();
        self.solver.set_flows(&flows);
    }

    pub fn step_at(&self, time: f64) -> usize {
        (time * self.steps as f64) as usize
    }

    pub fn run(&self, steps: Range<usize>, arrivals: Vec<Arrival>) -> Run<'_> {
        let none = Mortality { natural: vec![0.0; steps.len()], fishing: vec![0.0; self.solver.sites(&steps).len()] };
        self.solver.run(steps, arrivals, &none)
    }
}
