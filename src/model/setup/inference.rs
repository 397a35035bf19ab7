//! The choices of prior and of standard errors.

use crate::base::choice;

choice! {
    /// How standard errors and intervals are found.
    Errors {
        Robust = ("robust", "Robust", "From how much the groups of releases disagree, so that fish may swim and be caught in schools. They are never below the model's."),
        Jackknife = ("jackknife", "Jackknife", "The same, by refitting without each group of releases in turn. A little wider, and it takes a fit for each group."),
        Model = ("model", "The model's", "From the curvature of the likelihood, as if every fish were independent. On real fish they are several times too narrow."),
    }
}

choice! {
    /// What is believed before the data are seen.
    Priors {
        Default = ("default", "Default", "Draws each region and season towards a common value, with deviations of 2 nautical miles a day for u and v and 1 for log D, or splines towards flat, or a network's weights towards 0. It also holds a fleet that has no recaptures."),
        Estimated = ("estimated", "Set by the data", "Estimates how far movement varies between regions, between seasons, along splines and in a network, allowing for schools. It takes the widest prior that the data allow, so that the intervals hold."),
        Wide = ("wide", "Wide", "The default with three times its deviations, for movement that differs much between regions and seasons."),
        Auto = ("auto", "Cross-validated", "Draws them as strongly as best predicts held-out releases. It takes some thirty fits to choose."),
        None = ("none", "None", "Plain maximum likelihood. Regions with few recaptures may then keep the fit from converging."),
    }
}
