//! The fields that some files hold, on their way into the project.

use crate::base::Problem;
use crate::project::fields::Offer;

#[derive(Clone)]
pub struct FieldOffers {
    /// Each field on offer, with whether it is wanted.
    pub offers: Vec<(Offer, bool)>,
    /// What was doubtful in the files, or why the last try failed.
    pub problems: Vec<Problem>,
}

impl FieldOffers {
    pub fn new(offers: Vec<Offer>, problems: Vec<Problem>) -> Self {
        let are_few = offers.len() <= 5;
        Self { offers: offers.into_iter().enumerate().map(|(i, offer)| (offer, are_few || i == 0)).collect(), problems }
    }

    pub fn after(self, failure: Problem) -> Self {
        Self { problems: vec![failure], ..self }
    }
}
