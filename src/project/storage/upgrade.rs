//! Brings a project of an earlier format up to date, so that it gives the results that it gave.
//!
//! All that a later format added has a default that keeps an older project's meaning, but for what is changed here.

use std::sync::Arc;

use crate::likelihood::{Deaths, Engine};
use crate::model::Setup;
use crate::project::document::{FORMAT, Project};

pub fn upgraded(mut project: Project) -> Project {
    if project.format < 3 && project.has_model() {
        let of_fits = project.fits.iter_mut().map(|stored| &mut Arc::make_mut(stored).setup);
        let of_truth = project.design.truth.iter_mut().map(|truth| &mut Arc::make_mut(truth).setup);
        of_fits.chain(of_truth).chain([&mut project.setup]).for_each(as_before_format_3);
    }
    Project { format: FORMAT, ..project }
}

/// No sea went round the globe, and the cohort engine always had mortality.
fn as_before_format_3(setup: &mut Setup) {
    setup.domain.grid.is_cut = setup.domain.grid.circles_the_globe();
    if setup.engine == Engine::Cohort && setup.tag_options.mortality == Deaths::Ignore {
        setup.tag_options.mortality = Deaths::Auto;
    }
    if setup.engine == Engine::Cohort {
        *setup = setup.of_counts();
    }
}
