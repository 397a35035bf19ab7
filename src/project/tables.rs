//! A project's tables as CSV.

use super::check::{Audit, DataPane};
use super::{Pane, Study, comparison, driven_tables, jobs, tag_tables, zones};
use crate::analysis::{
    Fit, Key, Layout, Parameter, Parameters, Prediction, Returns, Setup, Watch, informing_recaptures, residuals,
};
use crate::base::{Choice, Result, choice};
use crate::data::{Fate, Journey, Kind};
use crate::formats::parameter_table::COLUMNS;
use crate::formats::table::{Value, on_plane, to_csv};
use crate::ocean::{Cell, Component, Period};

choice! {
    /// The numbers behind a panel or a figure.
    Table {
        Parameters = ("parameters", "Parameters", "Every value, with its error, interval and unit."),
        Fits = ("fits", "Fits", "Every stored fit, with its scores."),
        Regions = ("regions", "Regions by seasons", "The cells, months and recaptures of each region and season. A track's fixes count as recaptures."),
        Ledger = ("ledger", "Ledger", "Every record, with its fate."),
        Recaptures = ("recaptures", "Recaptures", "Each recapture that is used, with its release."),
        Returns = ("returns", "Returns", "Effort, observed and predicted returns and residuals, by fleet, cell and month."),
        Cells = ("cells", "Returns by cell", "Observed and predicted returns and their residual, in each cell that was fished."),
        Months = ("months", "Returns by month", "Observed and predicted returns and their residual, in each month."),
        Attrition = ("attrition", "Returns by time at liberty", "Observed and predicted returns by months since release."),
        Density = ("density", "Density", "Tags, real and imaginary, in each water cell in one month, and any residents among them."),
        Movement = ("movement", "Movement", "u, v, D and the Peclet number in each water cell and season; with covariates, in one month and with any preference."),
        Field = ("field", "Field", "A covariate in each water cell in one month, and where its value came from."),
        Curves = ("curves", "Curves", "The points of each covariate's curves, with their bands."),
        Importance = ("importance", "Importance", "The rise in -log L with each covariate held at its mean."),
        Histograms = ("histograms", "Histograms", "The share of the water cells and months in each range of u, v and D."),
        Starts = ("starts", "Starts", "The objective that each start reached, and for a network its values."),
        Ensemble = ("ensemble", "Ensemble", "The mean and deviation of u, v and D among a network's starts, in each water cell in one month."),
        Regional = ("regional", "Regions against covariates", "Each region's estimates in each season, and the ticked covariates' means there."),
        Smoothing = ("smoothing", "Raw and smooth field", "A field before and after smoothing, and its gradient, in each water cell in one month."),
        Tracks = ("tracks", "Tracks", "Each fix that is used, with the filtered and the smoothed position and their errors."),
        OneStep = ("one-step", "One-step residuals", "The deviations east and north of each fix from its forecast; and without effort, of each recapture."),
        Cloud = ("cloud", "One tag's cloud", "The chance that one recaptured fish was in each water cell."),
        Fishing = ("fishing", "Fishing mortality", "Effort and F, by fleet, cell and month."),
        RawBiomass = ("raw-biomass", "Biomass from catches", "Catch, Z and Baranov's estimate of biomass, by fleet, cell and month."),
        Biomass = ("biomass", "Smoothed biomass", "Biomass in each water cell in one month, and the deviation of its logarithm."),
        TotalBiomass = ("total-biomass", "Total biomass", "The smoothed biomass of the whole sea in each month, with its interval."),
        Zones = ("zones", "Zones", "Each zone's half-life in months and median lifetime displacement, with their intervals."),
        Exchange = ("exchange", "Zone to zone", "The share of each zone's tags that is alive in each zone, caught in each, and caught by each fleet, with its interval."),
        Correlations = ("correlations", "Correlations", "Between each pair of estimates."),
        Influence = ("influence", "Influence of releases", "For each parameter and group of releases: the estimate without the group, how far it pulls, and its share of the information."),
        Cautions = ("cautions", "Cautions", "What should worry the fit's reader, each with its evidence and its remedy."),
        Profiles = ("profiles", "Profiles", "The points of each profile that has been computed."),
        History = ("history", "History", "Each iteration of the fit."),
        Findings = ("findings", "Findings", "What is suspicious in the data, with each row that it rests on."),
        CpueRatio = ("cpue-ratio", "CPUE ratios", "Catch, effort-distributed catch and their ratio, by fleet and cell."),
        Fished = ("fished", "Catch and effort by cell", "Each fleet's effort and catch in each cell."),
        Cpue = ("cpue", "Catch and effort by month", "Each fleet's effort, catch and CPUE in each month."),
        Site = ("site", "Catch and effort at the site", "Each fleet's effort, catch and redistributed catch in one cell, in each month."),
    }
}

impl Table {
    pub fn behind(pane: Pane) -> Self {
        match pane {
            Pane::Density | Pane::Imagined | Pane::Residents | Pane::Migrants => Self::Density,
            Pane::Influence => Self::Influence,
            Pane::Movement | Pane::Peclet | Pane::Regions | Pane::Preference => Self::Movement,
            Pane::Field => Self::Field,
            Pane::Smoothing => Self::Smoothing,
            Pane::Tracks => Self::Tracks,
            Pane::OneStep => Self::OneStep,
            Pane::Cloud => Self::Cloud,
            Pane::Fishing => Self::Fishing,
            Pane::RawBiomass => Self::RawBiomass,
            Pane::Biomass => Self::Biomass,
            Pane::TotalBiomass => Self::TotalBiomass,
            Pane::Curves => Self::Curves,
            Pane::HalfLife | Pane::Displacement => Self::Zones,
            Pane::Exchange | Pane::Catchers => Self::Exchange,
            Pane::Importance => Self::Importance,
            Pane::Histograms => Self::Histograms,
            Pane::Starts => Self::Starts,
            Pane::Ensemble => Self::Ensemble,
            Pane::Regional => Self::Regional,
            Pane::Triangles | Pane::Residuals => Self::Cells,
            Pane::Returns | Pane::ResidualsByMonth => Self::Months,
            Pane::Attrition => Self::Attrition,
            Pane::Qq => Self::Returns,
            Pane::Correlations => Self::Correlations,
            Pane::Profile => Self::Profiles,
            Pane::History => Self::History,
        }
    }

    pub fn behind_data(pane: DataPane) -> Self {
        match pane {
            DataPane::CpueRatio => Self::CpueRatio,
            DataPane::Tags => Self::Ledger,
            DataPane::Effort | DataPane::Catch => Self::Fished,
            DataPane::CatchEffort | DataPane::Cpue => Self::Cpue,
            DataPane::Site => Self::Site,
        }
    }

    /// Whether it is of the checks, which have months of their own.
    pub fn is_of_checks(self) -> bool {
        self >= Self::Findings
    }

    /// For the fleet and month of the study's view. Returns are those of `period`, and recaptures those of any `cell`.
    pub fn write(self, study: &Study, period: Period, cell: Option<Cell>) -> Result<Vec<u8>> {
        self.in_degrees(study, period, cell).map(|csv| if study.records.is_planar { on_plane(&csv) } else { csv })
    }

    fn in_degrees(self, study: &Study, period: Period, cell: Option<Cell>) -> Result<Vec<u8>> {
        let (project, setup) = (&study.project, &study.project.setup);
        let predicted = || jobs::predict(study, &project.parameters);
        let code = |key: Key| Value::from(key.code(setup));
        if matches!(self, Self::Returns | Self::Months | Self::Attrition | Self::Fishing) && !setup.has_mortality() {
            return Err(Pane::lack_of_effort());
        }
        Ok(match self {
            Self::Parameters => parameters(setup, &project.parameters, study.current_fit().map(|stored| &stored.fit)),
            Self::Fits => fits(study),
            Self::Influence => study.influence_table()?.csv(),
            Self::Cautions => study.cautions_table()?.csv(),
            Self::Zones => zones::lives(&*study.outcomes(Watch::none())?).csv(),
            Self::Exchange => zones::exchange(&*study.outcomes(Watch::none())?).csv(),
            Self::Findings => Audit::new(study).findings_table(),
            Self::CpueRatio => Audit::new(study).ratios_table(project.view.fleet),
            Self::Fished => Audit::new(study).cells_table(project.view.fleet),
            Self::Cpue => Audit::new(study).months_table(project.view.fleet, None),
            Self::Site => {
                let audit = Audit::new(study);
                audit.months_table(project.view.fleet, audit.site(project.view.check.site, project.view.fleet))
            }
            Self::Regions => regions(study),
            Self::Ledger => ledger(study),
            Self::Recaptures => recaptures(study, period, cell),
            Self::Returns | Self::Cells | Self::Months | Self::Attrition => self.returns(study, &predicted()?, period),
            Self::Movement if setup.movement.is_driven() || setup.covariate_names().next().is_some() => {
                driven_tables::movement(study, &predicted()?)
            }
            Self::Field => driven_tables::field(study)?,
            Self::Smoothing => driven_tables::smoothing(study)?,
            Self::Tracks => tag_tables::tracks(study)?,
            Self::OneStep => tag_tables::one_step(study)?,
            Self::Cloud => tag_tables::cloud(study)?,
            Self::Fishing => tag_tables::fishing(study, &predicted()?, period),
            Self::RawBiomass => tag_tables::raw_biomass(study, period)?,
            Self::Biomass => tag_tables::biomass(study)?,
            Self::TotalBiomass => tag_tables::total_biomass(study)?,
            Self::Curves => driven_tables::curves(study)?,
            Self::Importance => driven_tables::importance(study)?,
            Self::Histograms => driven_tables::histograms(&predicted()?),
            Self::Starts => driven_tables::starts(study)?,
            Self::Ensemble => driven_tables::ensemble(study, &predicted()?)?,
            Self::Regional => driven_tables::regional(study)?,
            Self::Density | Self::Movement => self.fields(study, &predicted()?),
            Self::Correlations => {
                let all = jobs::correlations(study, study.fitted()?.number)?;
                let rows = all
                    .keys
                    .iter()
                    .zip(&all.values)
                    .flat_map(|(&a, row)| all.keys.iter().zip(row).map(move |(&b, &r)| (a, b, r)));
                to_csv(&["first", "second", "correlation"], rows.map(|(a, b, r)| vec![code(a), code(b), r.into()]))
            }
            Self::Profiles => {
                let points = study
                    .fitted()?
                    .profiles
                    .iter()
                    .flat_map(|profile| profile.points.iter().map(|point| (profile.key, point)));
                to_csv(
                    &["parameter", "value", "rise", "converged"],
                    points.map(|(key, p)| vec![code(key), p.value.into(), p.rise.into(), p.converged.into()]),
                )
            }
            Self::History => {
                let steps = study
                    .fitted()?
                    .fit
                    .history
                    .iter()
                    .map(|step| vec![step.evaluations.into(), step.objective.into(), step.max_gradient.into()]);
                to_csv(&["evaluations", "objective", "max_gradient"], steps)
            }
        })
    }

    fn returns(self, study: &Study, prediction: &Prediction, period: Period) -> Vec<u8> {
        let (setup, fleet) = (&prediction.setup, study.project.view.fleet);
        let month = |month: usize| Value::from(setup.period.month(month).to_string());
        let (header, rows): (&[&str], Vec<(Vec<Value>, Returns)>) = match self {
            Self::Cells => {
                let cells = setup.domain.grid.cells().zip(prediction.returns_by_cell(fleet, period));
                (
                    &["lon", "lat"],
                    cells.filter_map(|(cell, returns)| Some((centre(setup, cell).into(), returns?))).collect(),
                )
            }
            Self::Months => {
                (&["month"], (0..).map(|i| vec![month(i)]).zip(prediction.returns_by_month(fleet)).collect())
            }
            Self::Attrition => (
                &["months_at_liberty"],
                (0usize..).map(|i| vec![i.into()]).zip(prediction.returns_by_liberty(fleet)).collect(),
            ),
            _ => {
                let rows = prediction.fished(fleet, period).map(|(entry, returns)| {
                    let [lon, lat] = centre(setup, entry.cell);
                    (
                        vec![
                            setup.fleets[entry.fleet.0].label.as_str().into(),
                            month(entry.month),
                            lon,
                            lat,
                            entry.effort.into(),
                        ],
                        returns,
                    )
                });
                (&["fleet", "month", "lon", "lat", "effort"], rows.collect())
            }
        };
        // Counts by time at liberty are not among those that the likelihood describes, so they have no residual.
        let extra = if self == Self::Attrition { 2 } else { 3 };
        let residuals = residuals::residuals(rows.iter().map(|row| row.1), setup.seed);
        let whole = |((place, returns), residual): ((Vec<Value>, Returns), f64)| {
            place
                .into_iter()
                .chain(
                    [
                        Some(returns.observed),
                        Some(returns.predicted),
                        Some(residual).filter(|_| !(self == Self::Months && returns.is_void())),
                    ]
                    .map(Value::from)
                    .into_iter()
                    .take(extra),
                )
                .collect()
        };
        to_csv(
            &[header, &["observed", "predicted", "residual"][..extra]].concat(),
            rows.into_iter().zip(residuals).map(whole),
        )
    }

    fn fields(self, study: &Study, prediction: &Prediction) -> Vec<u8> {
        let (setup, month) = (&prediction.setup, study.month());
        let row = |first: Value, cell: Cell, values: &[f64]| -> Vec<Value> {
            let region = setup.domain.regions.get(cell).map(|region| f64::from(region.0));
            [first]
                .into_iter()
                .chain(centre(setup, cell))
                .chain([region.into()])
                .chain(values.iter().map(|&value| value.into()))
                .collect()
        };
        let water = || setup.domain.water().map(|(cell, _)| cell);
        if self == Self::Density {
            let tags = |cell: Cell| {
                let kinds = [&prediction.density, &prediction.imagined.1, &prediction.residents].into_iter();
                kinds
                    .filter_map(|months| Some(months.get((month - setup.period.first) as usize)?[cell.0].into()))
                    .collect::<Vec<f64>>()
            };
            let header = ["month", "lon", "lat", "region", "tags", "imaginary_tags", "residents"];
            return to_csv(
                &header[..header.len() - usize::from(prediction.residents.is_empty())],
                water().map(|cell| row(month.to_string().into(), cell, &tags(cell))),
            );
        }
        let rows =
            setup.seasons.all().flat_map(|season| water().map(move |cell| (season, cell))).map(|(season, cell)| {
                let [u, v, d] = Component::ALL.map(|part| prediction.flows[season.index()][part][cell.0]);
                row(
                    f64::from(season.0).into(),
                    cell,
                    &[
                        u,
                        v,
                        d,
                        prediction.peclet(&prediction.flows[season.index()], cell),
                        prediction.flows[season.index()].northward_diffusion()[cell.0],
                    ],
                )
            });
        to_csv(&["season", "lon", "lat", "region", "u", "v", "D", "peclet", "Dy"], rows)
    }
}

fn centre(setup: &Setup, cell: Cell) -> [Value; 2] {
    let at = setup.domain.grid.centre(cell);
    [at.lon.into(), at.lat.into()]
}

fn fits(study: &Study) -> Vec<u8> {
    let header = [
        "number",
        "name",
        "model",
        "converged",
        "nll",
        "parameters",
        "aic",
        "aic_above_best",
        "folds",
        "held_out_nll",
        "held_out_above_best",
        "not_ranked",
        "ensemble_nll",
        "ensemble_held_out_nll",
    ];
    let row = |row: comparison::Row| {
        let (stored, held_out) = (row.stored, row.stored.held_out.as_ref());
        vec![
            f64::from(stored.number.0).into(),
            stored.name.as_str().into(),
            stored.describe().into(),
            stored.fit.converged().into(),
            stored.fit.nll.into(),
            row.parameters.into(),
            row.aic.into(),
            row.aic_above_best.into(),
            held_out.map(|score| score.folds.len()).into(),
            held_out.map(|score| score.nll()).into(),
            row.held_out_above_best.into(),
            row.unranked.into(),
            stored.fit.ensemble_nll.into(),
            held_out.and_then(|score| score.ensemble_nll()).into(),
        ]
    };
    to_csv(&header, comparison::compare(&study.project).into_iter().map(row))
}

fn regions(study: &Study) -> Vec<u8> {
    let (setup, domain) = (&study.project.setup, &study.project.setup.domain);
    let informing = informing_recaptures(setup, &study.survey);
    let patches =
        domain.regions.regions().into_iter().flat_map(|region| setup.seasons.all().map(move |season| (region, season)));
    let rows = patches.map(|(region, season)| {
        vec![
            f64::from(region.0).into(),
            domain.looks.get(&region).map(|look| look.name.as_str()).into(),
            domain.cells_of(region).map_or(0, |cells| cells.len()).into(),
            f64::from(season.0).into(),
            setup.seasons.name(season).into(),
            setup.months_in(season).into(),
            (informing.get(&(region, season)).copied().unwrap_or(0) as f64).into(),
        ]
    });
    to_csv(&["region", "region_name", "cells", "season", "season_name", "months", "recaptures"], rows)
}

impl Study {
    /// The recaptures that are used, of the fleet in view, during a period and perhaps in one cell.
    pub fn recaptures(&self, period: Period, cell: Option<Cell>) -> impl Iterator<Item = Journey> {
        let (whole, fleet) = (self.survey.period, self.project.view.fleet);
        self.survey.journeys().filter(move |used| {
            period.contains(whole.month(used.month))
                && cell.is_none_or(|cell| cell == used.cell)
                && self.project.view.released.is_none_or(|released| released.holds(&used.release, &self.project.setup))
                && (fleet.is_none() || used.fleet.is_none() || fleet == used.fleet)
        })
    }
}

fn recaptures(study: &Study, period: Period, cell: Option<Cell>) -> Vec<u8> {
    let header =
        ["file", "line", "tag", "fleet", "count", "month", "lon", "lat", "release_month", "release_lon", "release_lat"];
    let rows = study.recaptures(period, cell).map(|used| {
        let tag = &study.records.recaptures[used.record];
        let release = &study.records.releases[tag.release];
        vec![
            study.records.file_name(tag.origin).into(),
            tag.origin.line.into(),
            tag.tag.as_str().into(),
            used.fleet.map(|fleet| study.project.setup.fleets[fleet.0].label.as_str()).into(),
            f64::from(tag.count).into(),
            tag.month.map(String::from).into(),
            tag.at.map(|at| at.lon).into(),
            tag.at.map(|at| at.lat).into(),
            release.month.to_string().into(),
            release.at.lon.into(),
            release.at.lat.into(),
        ]
    });
    to_csv(&header, rows)
}

/// Every record with its fate.
fn ledger(study: &Study) -> Vec<u8> {
    let header = [
        "kind", "file", "line", "tag", "fleet", "month", "lon", "lat", "amount", "fate", "reason", "cell_lon",
        "cell_lat",
    ];
    let (records, setup) = (&*study.records, &study.project.setup);
    let rows = [Kind::Release, Kind::Recapture, Kind::Effort, Kind::Fix].into_iter().flat_map(|kind| {
        study.survey.ledger.entries(records, kind).map(move |entry| {
            let centre = entry.fate.cell().ok().map(|cell| setup.domain.grid.centre(cell));
            let reason = match entry.fate {
                Fate::Used(_) => "",
                Fate::Moved(_) => "on land",
                Fate::Cut(_) => "partly outside the model",
                Fate::LeftOut(reason) => reason.key(),
            };
            vec![
                kind.key().into(),
                records.file_name(entry.origin).into(),
                entry.origin.line.into(),
                entry.tag.into(),
                entry.fleet.into(),
                entry.month.map(String::from).into(),
                entry.at.map(|at| at.lon).into(),
                entry.at.map(|at| at.lat).into(),
                entry.amount.into(),
                entry.fate.word().into(),
                reason.into(),
                centre.map(|at| at.lon).into(),
                centre.map(|at| at.lat).into(),
            ]
        })
    });
    to_csv(&header, rows)
}

/// The parameters in the layout that `evaluate` reads, with their units and any fit's errors.
pub fn parameters(setup: &Setup, values: &Parameters, fit: Option<&Fit>) -> Vec<u8> {
    let header = [&COLUMNS[..], &["se", "lower_95", "upper_95", "unit", "model_se", "knot"]].concat();
    let layout = Layout::new(setup);
    let values = &layout.conform(values);
    let row = |parameter: &Parameter| -> Vec<Value> {
        let (key, estimate) = (parameter.key, fit.and_then(|fit| fit.estimate(parameter.key)));
        let estimate = estimate.filter(|_| fit.is_some_and(Fit::converged));
        let interval = estimate.and_then(|estimate| estimate.interval());
        vec![
            key.word(setup).into(),
            key.fleet.map(|fleet| setup.fleets[fleet.0].label.as_str()).into(),
            key.season.map(|season| f64::from(season.0)).into(),
            key.region.map(|region| f64::from(region.0)).into(),
            parameter.get(values).into(),
            estimate.and_then(|estimate| estimate.se).into(),
            interval.map(|interval| interval.0).into(),
            interval.map(|interval| interval.1).into(),
            key.name.unit(setup.geometry()).into(),
            estimate.and_then(|estimate| estimate.model_error()).into(),
            key.knot(setup).into(),
        ]
    };
    to_csv(&header, layout.parameters.iter().map(row))
}
