//! Recaptures that lack something, and the use that is made of what they do say.

use super::ledger::Reason;
use super::records::FleetIndex;
use crate::base::choice;
use crate::ocean::Cell;

choice! {
    /// What is done with a recapture that lacks a position, a fleet, a date or effort.
    Incomplete {
        Ignore = ("ignore", "Leave out", "Their tags are taken never to have come back, as in the papers. That biases M and q."),
        Use = ("use", "Use in part", "Each tells what it can: its fleet and month, its place, or just that the fish was caught. The ledger says which."),
    }
}

choice! {
    /// What keeps a recapture from being counted by fleet, cell and month.
    Lack {
        Position = ("no position", "No position", "Its position is missing."),
        Fleet = ("no fleet", "No fleet", "Its gear or flag is missing."),
        PositionAndFleet = ("no position or fleet", "No position or fleet", "Only its date is known."),
        Date = ("no date", "No date", "Its month is missing."),
        KnownFleet = ("unknown fleet", "Unknown fleet", "No effort file is matched to the fleet that caught it."),
        Effort = ("no effort", "No effort", "The fleet has no effort in that cell and month."),
        Grid = ("outside the grid", "Outside the grid", "The position is outside the grid."),
        Sea = ("inland", "Inland", "The position is on land, and is taken as missing."),
    }
}

choice! {
    /// How a recapture that lacks something is used.
    PartialUse {
        FleetMonth = ("fleet's month", "Scored in its fleet's month", "It is scored against all that its fleet should have returned in that month."),
        CellMonth = ("all fleets in its cell", "Scored against all fleets in its cell", "It is scored against all that should have been returned from that cell and month."),
        Month = ("all fleets' month", "Scored in its month", "It is scored against all that should have been returned in that month."),
        Sighting = ("place and catch", "Its place and its catch count", "It is taken from its cohort as caught, and tells which cohorts were in that cell then."),
        Removal = ("catch", "Its catch counts", "It is taken from its cohort as caught, so that it does not count towards M."),
        Release = ("release corrected", "Its release is corrected", "The tags released are reduced by the share of the recaptures that cannot be used."),
    }
}

impl Lack {
    /// Why such a recapture is left out where incomplete ones are ignored.
    pub fn reason(self) -> Reason {
        match self {
            Self::Position | Self::Fleet | Self::PositionAndFleet | Self::Date => Reason::Incomplete,
            Self::KnownFleet => Reason::UnknownFleet,
            Self::Effort => Reason::NoEffort,
            Self::Grid => Reason::OutsideGrid,
            Self::Sea => Reason::Inland,
        }
    }
}

impl PartialUse {
    /// Whether the fleets' effort is to explain the recapture.
    pub fn is_scored(self) -> bool {
        matches!(self, Self::FleetMonth | Self::CellMonth | Self::Month)
    }
}

/// A dated recapture that is used in part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PartialReturn {
    /// An index into [`Survey::releases`](super::Survey::releases).
    pub release: usize,
    pub month: usize,
    pub cell: Option<Cell>,
    pub fleet: Option<FleetIndex>,
    pub count: u32,
    /// The fish's length at release.
    pub length: Option<f32>,
    pub usage: PartialUse,
}
