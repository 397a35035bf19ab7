//! A short guided tour of each sample.

use super::command::Command;
use super::goal::Goal;
use super::toolbox::Tool;
use crate::movement::Movement;
use crate::project::check::Workspace;
use crate::project::{CheckPane, DesignPane, Pane, Sample, StockPane};

/// What is brought into view, what is said, and what "Show me" does.
pub struct TourStop(pub Goal, pub &'static str, pub Option<Goal>);

const EXPLORE: Goal = Goal::Run(Command::Switch(Workspace::Explore));
const FIT: Option<Goal> = Some(Goal::Run(Command::Fit));

#[rustfmt::skip]
pub fn stops(sample: Sample) -> &'static [TourStop] {
    match sample {
        Sample::SkipjackWest => &[
            TourStop(Goal::Pane(Pane::Density), "The first map shows where the model puts the tagged fish, month by month. Space pauses it, the arrow keys step it, and pointing at a cell reads it.", None),
            TourStop(Goal::Pane(Pane::Triangles), "In the second, each square is a cell's returns: observed at upper left, predicted at lower right. Press Fit, at the bottom left, and watch them come to agree.", FIT),
            TourStop(Goal::Pane(Pane::Movement), "This is the movement behind that: arrows for advection, and colour for diffusion. Both fade where no tag has been. The Parameters tab gives each with its interval.", None),
            TourStop(EXPLORE, "Now ask a question of your own. Take the Rectangle tool, drag a new region on the map, and press Fit again. Undo takes back any edit.", Some(Goal::Tool(Tool::Rectangle))),
            TourStop(Goal::Tool(Tool::Explore), "Was the new region worth its parameters? Compare fits ranks your hypotheses by AIC, and scores them on releases that they have not seen.", Some(Goal::Run(Command::Compare))),
            TourStop(EXPLORE, "Or let the sea's temperature steer the fish: choose Splines under Movement, and fit. For anything else, use Find a command in the Help menu.", Some(Goal::Movement(Movement::Spline))),
        ],
        Sample::SkipjackSchools => &[
            TourStop(Goal::Pane(Pane::Density), "The first map shows where the model puts the tagged fish, month by month. Space pauses it. These fish swim in schools and went in on any day, as real ones do.", None),
            TourStop(Goal::Pane(Pane::Triangles), "In the second, each square is a cell's returns: observed at upper left, predicted at lower right. Press Fit, at the bottom left, and watch them come to agree.", FIT),
            TourStop(Goal::Pane(Pane::Movement), "The answer is on the right, with an interval that allows for the schools: the truth is M = 0.12. This map is the movement, as arrows for advection and colour for diffusion.", None),
            TourStop(Goal::Pane(Pane::Influence), "Which releases is that answer owed to? A large disc holds much of the data, and its colour says which way it pulls M. Point at one to see M without it.", None),
            TourStop(EXPLORE, "Now set Model, above Fit, to The papers', and fit again. M comes out too low, and the verdict says why, with one click to mend it.", None),
            TourStop(EXPLORE, "Ask a question of your own: take the Rectangle tool, drag a new region on the map, and fit. Compare fits then ranks your hypotheses.", Some(Goal::Tool(Tool::Rectangle))),
        ],
        Sample::YellowfinHawaii => &[
            TourStop(Goal::DataPane(CheckPane::CpueRatio), "Look at data before you model them. This map is each cell's catch over what its effort should have caught, so it is 1 where nothing is odd.", None),
            TourStop(Goal::DataPane(CheckPane::CpueRatio), "The findings on the right are ranked. Click the first: offshore, the handliners HIHL catch twelve times their average for a trip. That is another fishery.", None),
            TourStop(Goal::DataPane(CheckPane::CpueRatio), "Below the findings, add the other cells that are too high, name their fleet HIOH, and press Move to a new fleet. The ratios settle. No file is changed.", None),
            TourStop(Goal::DesignPane(DesignPane::Plan), "Design judges an experiment before it is paid for. Drag a release site, or click the sea to add one, and watch the expected errors on the right.", None),
            TourStop(Goal::DesignPane(DesignPane::Plan), "Those errors come from theory. Run the replicates, at the bottom left, to check them by simulating the experiment and fitting it many times.", FIT),
        ],
        Sample::SkipjackEast => &[
            TourStop(Goal::Alone(Pane::Tracks), "Here each fish is followed on its own, by the Kalman engine. These are 35 archival tracks: click one for its fixes and their errors.", None),
            TourStop(EXPLORE, "Splines of temperature drive the movement. Press Fit, at the bottom left. It uses the conventional tags too, and takes some seconds.", FIT),
            TourStop(Goal::Alone(Pane::Curves), "The curves are what the fish respond to, with 95% bands. They were simulated to like 25.5 °C best: see whether the fit found that.", None),
            TourStop(Goal::Alone(Pane::Preference), "The same preference on the map. The fish swim up its slope, which shifts with the seasons: press Space to play them.", Some(Goal::Run(Command::PlayOrPause))),
            TourStop(Goal::Alone(Pane::Biomass), "The fit also gives each fleet's catchability, which turns its catches into biomass. More, above the maps, has the total with its interval.", Some(Goal::Pane(Pane::TotalBiomass))),
        ],
        Sample::Cod => &[
            TourStop(Goal::StockPane(StockPane::Forecast), "These are real data. A small network forecasts cod recruits (CR) three years ahead, from September's temperature (TS), spawners (CS) and capelin (LB). No forecast has seen its own year.", None),
            TourStop(Goal::StockPane(StockPane::Skill), "Is it any good? The table sets it beside linear regression and persistence. A true forecast can learn only from past years, so look at that row too.", None),
            TourStop(Goal::StockPane(StockPane::Weights), "Add an input on the left, such as the North Atlantic Oscillation (N), or change a lag, and it is trained again. The weights show which inputs it leans on.", None),
            TourStop(Goal::StockPane(StockPane::Comparison), "The new table, Input sets, scores several choices of inputs, as the paper did. Beware: the best of many looks better than it is.", None),
        ],
        Sample::Anchoveta => &[
            TourStop(Goal::StockPane(StockPane::Kriged), "Kriging turns scattered plankton casts into a map for each week. The second map says how uncertain that is. Space plays the weeks.", Some(Goal::Run(Command::PlayOrPause))),
            TourStop(Goal::StockPane(StockPane::Stock), "Nobody has counted the fish. This stock and its growth are estimated from the landings alone, so read on the right what they leave in doubt.", None),
            TourStop(Goal::StockPane(StockPane::LagMap), "Where and when does plankton go with later growth? Drag the lag along the bottom. The simulation planted 8°S 80°W, at 60 weeks.", None),
            TourStop(Goal::StockPane(StockPane::IndexLags), "A warning to end with: the index here has no effect on the fish, so any lag that AIC keeps is chance. The results say what chance alone would give.", None),
        ],
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tour {
    pub sample: Sample,
    pub stop: usize,
}

impl Tour {
    pub fn of(sample: Sample) -> Self {
        Self { sample, stop: 0 }
    }

    /// Whether the stop before asked for a fit, without which this stop has nothing to show.
    pub fn follows_a_fit(self) -> bool {
        self.stop.checked_sub(1).is_some_and(|before| stops(self.sample)[before].2 == FIT)
    }

    pub fn view(self) -> Goal {
        stops(self.sample)[self.stop].0
    }
}
