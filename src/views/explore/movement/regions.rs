//! The regions within which movement is the same.

use super::flow;
use crate::ocean::Region;
use crate::views::explore::layers::RECORDS;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Regions {
    const ABOUT: About = ("regions", "Regions", "The regions within which movement is the same.");
    const VIEW: ExploreView =
        ExploreView { layers: RECORDS, ..ExploreView::new(Question::Movement, Draw::Map(regions), flow::TABLE) };
}

fn regions<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let domain = &context.prediction.setup.domain;
    let mut map = context.map(context.heading(context.month.name()));
    let colour = |region: Region| context.theme.tint(region_colour(domain, region));
    map.field = domain.water().map(|(cell, region)| (cell, colour(region))).collect();
    map.labels = domain.middles().into_iter().map(|(region, cell)| (cell, region)).collect();

    map.borders = true;
    map
}
