//! Each piece of work that the Stock workspace does, from the project's settings and tables.

use std::sync::Arc;

use ndarray::Array2;

use super::columns::Column;
use super::view_state::{StockViewState, Topic};
use super::{StockSettings, columns};
use crate::base::{Monitor, Problem, Result};
use crate::data::Series;
use crate::project::source;
use crate::project::study::Study;
use crate::stock::forecast::{Forecast, ForecastSettings};
use crate::stock::hidden::HiddenStock;
use crate::stock::index_lags::IndexLags;
use crate::stock::kriging::{Atlas, Kriged, KrigingSettings};
use crate::stock::lags::{Driver, LagCorrelations, LagResponse};
use crate::stock::spectrum::Spectrum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StockWork {
    Forecast,
    Comparison,
    Variogram,
    Atlas,
    Hidden,
    Lags,
    IndexLags,
    Spectrum,
}

impl StockWork {
    pub fn topic(self) -> Topic {
        match self {
            Self::Forecast | Self::Comparison => Topic::Forecast,
            Self::Variogram | Self::Atlas => Topic::Kriging,
            Self::Hidden => Topic::Hidden,
            Self::Lags => Topic::Lags,
            Self::IndexLags | Self::Spectrum => Topic::Cycles,
        }
    }
}

/// The result of each [`StockWork`].
#[derive(Clone)]
pub enum StockResult {
    Forecast(Arc<Forecast>),
    /// The forecasts by set of inputs and lead.
    Comparison(Array2<Arc<Forecast>>),
    Variogram(Arc<Kriged>),
    Atlas(Arc<Atlas>),
    Hidden(Arc<HiddenStock>),
    Lags(Arc<LagCorrelations>),
    IndexLags(Arc<IndexLags>),
    Spectrum(Arc<Spectrum>),
}

fn recipe_of(study: &Study, settings: impl std::fmt::Debug) -> String {
    format!("{settings:?} {}", source::fingerprint_of_measured(&study.project.sources))
}

/// A text of all that a work depends on, which changes whenever its result would.
pub fn recipe(study: &Study, work: StockWork) -> String {
    let StockSettings { forecast, kriging, hidden, lags, cycles, seed, titles: _ } = columns::stock(study);
    match work {
        StockWork::Forecast => recipe_of(study, (forecast.single(&forecast.inputs, forecast.lead), seed)),
        StockWork::Comparison => recipe_of(study, (forecast, seed)),
        StockWork::Variogram | StockWork::Atlas => recipe_of(study, kriging),
        StockWork::Hidden => recipe_of(study, (hidden, seed)),
        StockWork::Lags => recipe_of(study, (lags, KrigingSettings { value: String::new(), ..kriging }, hidden, seed)),
        StockWork::IndexLags => recipe_of(study, (cycles.index, cycles.most_lag, hidden.ports, hidden.total)),
        StockWork::Spectrum => recipe_of(study, (cycles.window, hidden.ports, hidden.total, seed)),
    }
}

/// Does a work, or takes its result from the study's memos.
pub fn find(study: &Study, work: StockWork, monitor: Monitor) -> Result<StockResult> {
    let stock = columns::stock(study);
    let memos = &study.memos;
    let StockSettings { forecast, kriging, cycles, .. } = &stock;
    Ok(match work {
        StockWork::Forecast => {
            StockResult::Forecast(forecast_with(study, forecast.single(&forecast.inputs, forecast.lead), monitor)?)
        }
        StockWork::Comparison => StockResult::Comparison(comparison(study, forecast, monitor)?),
        StockWork::Variogram => StockResult::Variogram(kriged(study, kriging)?),
        StockWork::Atlas => StockResult::Atlas(atlas(study, kriging, monitor)?),
        StockWork::Hidden => StockResult::Hidden(hidden(study, &stock, monitor)?),
        StockWork::Lags => StockResult::Lags(memos.maps.get(recipe(study, work), || lagged(study, &stock, monitor))?),
        StockWork::IndexLags => StockResult::IndexLags(memos.others.get(recipe(study, work), || {
            IndexLags::new(&catch(study, &stock)?, &columns::series(study, &cycles.index)?, cycles.most_lag)
        })?),
        StockWork::Spectrum => {
            let spectrum = || Spectrum::new(catch(study, &stock)?, cycles.window, stock.seed);
            StockResult::Spectrum(memos.others.get(recipe(study, work), spectrum)?)
        }
    })
}

fn comparison(study: &Study, forecast: &ForecastSettings, monitor: Monitor) -> Result<Array2<Arc<Forecast>>> {
    let shape = (forecast.input_sets().count(), forecast.leads().len());
    let tick = monitor.stage("Comparing the sets of inputs", shape.0 * shape.1);
    let mut forecasts = Vec::new();
    for inputs in forecast.input_sets() {
        for lead in forecast.leads() {
            // Only the first training is compared.
            let trainings = forecast.trainings.iter().copied().take(1).collect();
            let settings = ForecastSettings { trainings, ..forecast.single(inputs, lead) };
            forecasts.push(forecast_with(study, settings, monitor.silent()).map_err(|problem| Problem {
                cause: format!("with {inputs} at a lead of {lead}, {}", problem.cause),
                ..problem
            })?);
            tick();
        }
    }
    Ok(Array2::from_shape_vec(shape, forecasts).expect("there is a forecast for each set and lead"))
}

/// The total catch. A single column is taken as it is, so that any series can have its spectrum.
fn catch(study: &Study, StockSettings { hidden, .. }: &StockSettings) -> Result<Series> {
    match (&hidden.ports[..], &hidden.total) {
        ([name], None) | (_, Some(name)) => columns::series(study, name),
        _ => Ok(columns::landings(study, hidden)?.1),
    }
}

fn forecast_with(study: &Study, settings: ForecastSettings, monitor: Monitor) -> Result<Arc<Forecast>> {
    let seed = study.project.stock.seed;
    study.memos.forecasts.get(recipe_of(study, (&settings, seed)), || {
        let target = columns::series(study, &settings.target)?;
        let series = settings.inputs.0.iter().map(|input| columns::series(study, &input.name));
        Forecast::new(&settings, target, &series.collect::<Result<Vec<_>>>()?, seed, monitor)
    })
}

pub fn kriged(study: &Study, settings: &KrigingSettings) -> Result<Arc<Kriged>> {
    let column = columns::column(study, &settings.value, Some(false))?;
    study.memos.others.get(recipe_of(study, settings), || Kriged::new(column.table, column.index, settings))
}

fn atlas(study: &Study, settings: &KrigingSettings, monitor: Monitor) -> Result<Arc<Atlas>> {
    study.memos.maps.get(recipe_of(study, settings), || {
        Atlas::new(kriged(study, settings)?, columns::column(study, &settings.value, Some(false))?.table, monitor)
    })
}

fn hidden(study: &Study, stock: &StockSettings, monitor: Monitor) -> Result<Arc<HiddenStock>> {
    study.memos.others.get(recipe(study, StockWork::Hidden), || {
        HiddenStock::new(columns::landings(study, &stock.hidden)?.0, &stock.hidden, stock.seed, monitor)
    })
}

fn lagged(study: &Study, stock: &StockSettings, monitor: Monitor) -> Result<LagCorrelations> {
    let columns =
        stock.lags.drivers.iter().map(|name| columns::column(study, name, None)).collect::<Result<Vec<_>>>()?;
    let (response, response_cautions) = match stock.lags.response {
        LagResponse::Catch => (catch(study, stock)?, vec![]),
        LagResponse::Growth => {
            let hidden = hidden(study, stock, monitor)?;
            let (_, catch) = columns::landings(study, &stock.hidden)?;
            let values: Vec<_> = hidden.growth().into_iter().map(Some).collect();
            let calendar = catch.calendar.cut(0..values.len());
            (Series { name: "growth".into(), calendar, values, ..catch }, hidden.cautions())
        }
    };
    let driver = |Column { name, table, .. }| {
        if table.are_series {
            columns::series(study, &name).map(Driver::Series)
        } else {
            atlas(study, &KrigingSettings { value: name, ..stock.kriging.clone() }, monitor).map(Driver::Field)
        }
    };
    let drivers = columns.into_iter().map(driver).collect::<Result<_>>()?;
    let lagged = LagCorrelations::new(&stock.lags, response, drivers, monitor)?;
    Ok(LagCorrelations { response_cautions, ..lagged })
}

/// The maps of a result that can be stepped through: by time, or by lag.
pub struct FrameSequence {
    /// For each frame, the number of its samples or the sum of its correlations.
    pub weights: Vec<f64>,
    pub shown: usize,
    pub name: String,
    first_lag: Option<i64>,
}

impl FrameSequence {
    pub fn show(&self, frame: usize, view: &mut StockViewState) {
        match self.first_lag {
            Some(first) => view.lag = Some(first + frame as i64),
            None => view.step = Some(frame),
        }
    }
}

impl StockResult {
    /// The atlas on whose cells the result is mapped.
    pub fn atlas(&self) -> Option<&Atlas> {
        match self {
            Self::Atlas(atlas) => Some(atlas),
            Self::Lags(lagged) => Some(lagged.fields().ok()?.0),
            _ => None,
        }
    }

    pub fn frames(&self, view: &StockViewState) -> Option<FrameSequence> {
        match self {
            Self::Atlas(atlas) => {
                let shown = atlas.shown_step(view.step);
                let weights = atlas.counts.iter().map(|&count| count as f64).collect();
                Some(FrameSequence { weights, shown, name: atlas.kriged.calendar?.name(shown as i64), first_lag: None })
            }
            Self::Lags(lagged) if self.atlas().is_some() => {
                let (lag, shown) = lagged.shown_lag(view.lag);
                let first_lag = Some(*lagged.settings.lags().start());
                Some(FrameSequence { weights: lagged.sums.clone(), shown, name: lagged.lag_name(lag), first_lag })
            }
            _ => None,
        }
    }
}
