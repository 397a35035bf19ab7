//! The command that would give what is on the screen, quoted for a POSIX shell.

use super::session::Session;
use crate::base::Choice;
use crate::figure::{Camera, Theme};
use crate::ocean::Day;
use crate::project::check::DataPane;
use crate::project::design::DesignPane;
use crate::project::stock::StockPane;
use crate::project::tables::Table;
use crate::project::{FitNumber, Pane};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Copied {
    Picture(Pane),
    DataPicture(DataPane),
    DesignPicture(DesignPane),
    StockPicture(StockPane),
    /// The study that the Run button starts.
    Design,
    Report,
    Table(Table),
    Fit,
    Score(FitNumber, usize),
}

pub fn words(session: &Session, theme: Theme, copied: Copied) -> Vec<String> {
    let (study, setup, view) = (&session.study, session.setup(), session.view());
    let project = study.file().map_or("project.ron".into(), |file| file.to_string_lossy());
    // A flag is joined to its value, so that a value which starts with a minus is not taken for a flag.
    let (mut words, mut flags): (Vec<String>, Vec<(&str, String)>) = Default::default();
    let mut begin = |command: &str, rest: &[&str]| {
        words = ["tagdrift", command, &project].iter().chain(rest).map(|&word| word.into()).collect()
    };
    let typed = |at| setup.geometry().coordinates(at).map(|number| number.to_string()).join(",");
    match copied {
        Copied::Fit => begin("fit", &[]),
        Copied::Design => {
            begin("design", &[]);
            flags.push(("study", view.design.scope.key().into()));
        }
        Copied::DesignPicture(pane) => {
            begin("plot", &[pane.key(), "-o", &format!("{}.png", pane.key())]);
            let batch =
                study.project().batches.iter().position(|batch| Some(&batch.recipe) == view.design.batch.as_ref());
            flags.push(("theme", theme.key().into()));
            flags.extend(batch.filter(|_| pane.is_of_replicates()).map(|i| ("batch", (i + 1).to_string())));
            flags.extend(pane.is_of_replicates().then(|| ("family", view.design.family.key().into())));
            flags.extend(
                view.design
                    .month
                    .zip(study.project().plan())
                    .map(|(month, plan)| ("month", plan.period.nearest(month).to_string())),
            );
        }
        Copied::Score(number, folds) => begin("fits", &["score", &number.0.to_string(), &format!("--folds={folds}")]),
        Copied::Table(table) => {
            begin("table", &[table.key(), "-o", &format!("{}.csv", table.key())]);
            let centre =
                session.selected.filter(|_| table == Table::Recaptures).map(|(cell, _)| setup.domain.grid.centre(cell));
            flags.extend(centre.map(|at| ("at", typed(at))));
        }
        Copied::StockPicture(pane) => {
            begin("plot", &[pane.key(), "-o", &format!("{}.png", pane.key())]);
            flags.push(("theme", theme.key().into()));
            let atlas =
                session.stocking.mapped(&view.stock).filter(|_| pane.is_map()).and_then(|finding| finding.atlas());
            let day = atlas.filter(|_| pane != StockPane::LagMap).and_then(|atlas| {
                Day::since_1970(atlas.kriged.calendar?.middle(atlas.shown_step(view.stock.step) as i64))
            });
            flags.extend(
                day.map(|day| ("date", day.to_string())).into_iter().chain(
                    view.stock
                        .lag
                        .filter(|lag| study.project().stock.lags.lags().contains(lag))
                        .map(|lag| ("lag", lag.to_string())),
                ),
            );
            if let Some(layout) = atlas.map(|atlas| &atlas.layout).filter(|_| session.camera != Camera::default()) {
                let (centre, zoom) = session.camera.centre_and_zoom(layout.domain.grid.extent());
                let [x, y] = layout.ruler.map_or([centre.lon, centre.lat], |ruler| ruler.coordinates(centre));
                flags.extend([("centre", format!("{},{}", x as f32, y as f32)), ("zoom", format!("{zoom:.3}"))]);
            }
        }
        Copied::Report => begin("check", &["-o", "check.html"]),
        Copied::DataPicture(pane) => {
            begin("plot", &[pane.key(), "-o", &format!("{}.png", pane.key())]);
            flags.push(("theme", theme.key().into()));
        }
        Copied::Picture(pane) => {
            begin("plot", &[pane.key(), "-o", &format!("{}.png", pane.key())]);
            flags.push(("theme", theme.key().into()));
            flags.extend(study.beside().map(|other| ("beside", other.number.0.to_string())));
            flags.extend(
                matches!(pane, Pane::Profile | Pane::Influence).then(|| ("parameter", view.profiled.code(setup))),
            );
            if pane.is_map() && !view.layers.is_empty() {
                flags.push(("layers", view.layers.iter().map(|layer| layer.key()).collect::<Vec<_>>().join(",")));
            }
        }
    }
    let plan = study.project().plan().filter(|_| matches!(copied, Copied::Design | Copied::DesignPicture(_)));
    flags.extend(plan.map(|plan| ("plan", plan.name.clone())));
    let is_map = matches!(copied, Copied::Picture(pane) if pane.is_map())
        || matches!(copied, Copied::DesignPicture(pane) if pane.is_map())
        || matches!(copied, Copied::DataPicture(pane) if pane.is_map());
    if is_map && session.camera != Camera::default() {
        let (centre, zoom) = session.camera.centre_and_zoom(setup.domain.grid.extent());
        let [x, y] = setup.geometry().coordinates(centre);
        flags.extend([("centre", format!("{x:.3},{y:.3}")), ("zoom", format!("{zoom:.3}"))]);
    }
    let fleet = view.fleet.map_or("all", |fleet| &setup.fleets[fleet.0].label);
    if matches!(copied, Copied::Report | Copied::DataPicture(_))
        || matches!(copied, Copied::Table(table) if table.is_of_checks())
    {
        let (check, months) = (&view.check, view.check.period.filter(|_| setup.treatment.fold().is_none()));
        flags.push(("bounds", format!("{},{}", check.bounds[0], check.bounds[1])));
        flags.extend(
            months.into_iter().flat_map(|period| [("from", period.first.to_string()), ("to", period.last.to_string())]),
        );
        flags.extend((copied != Copied::Report).then(|| ("fleet", fleet.into())));
        flags.extend(check.site.filter(|_| copied != Copied::Report).map(|at| ("at", typed(at))));
    } else if let Copied::Picture(_) | Copied::Table(_) = copied {
        flags.extend([("month", study.month().to_string()), ("fleet", fleet.into()), ("span", view.span.key().into())]);
        flags.push((
            "released",
            view.released.map_or("all".into(), |one| {
                one.at.map(|at| typed(at) + ",").unwrap_or_default() + &one.month.to_string()
            }),
        ));
        let is_of_field = matches!(
            copied,
            Copied::Picture(Pane::Field | Pane::Regional | Pane::Smoothing)
                | Copied::Table(Table::Field | Table::Regional | Table::Smoothing)
        );
        flags.extend(is_of_field.then(|| ("field", study.shown_covariate())));
        let table = match copied {
            Copied::Picture(pane) => Some(Table::behind(pane)),
            Copied::Table(table) => Some(table),
            _ => None,
        };
        flags.extend(match table {
            Some(Table::Tracks) => view.track.clone().map(|name| ("track", name)),
            Some(Table::Cloud) => view.tag.clone().map(|name| ("tag", name)),
            Some(Table::Biomass | Table::TotalBiomass) => view.biomass_block.map(|block| ("block", block.to_string())),
            _ => None,
        });
        flags.extend(session.shown_fit().map(|stored| ("fit", stored.number.0.to_string())));
        let shown = view.imagined.iter().filter(|release| release.pulse(setup).is_ok());
        let is_wanted = matches!(copied, Copied::Picture(Pane::Imagined) | Copied::Table(Table::Density));
        flags.extend(shown.filter(|_| is_wanted).map(|r| ("release", format!("{},{}", typed(r.at), r.month))));
    }
    let no_layers = matches!(copied, Copied::Picture(pane) if pane.is_map() && view.layers.is_empty());
    words.extend(
        flags.into_iter().map(|(flag, value)| format!("--{flag}={value}")).chain(no_layers.then(|| "--layers".into())),
    );
    words
}

pub fn quoted(words: &[String]) -> String {
    let is_plain =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=,:".contains(c));
    // Only a NUL cannot be quoted, and no argument could hold one.
    let quote = |word: &String| {
        if is_plain(word) { word.clone() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}
