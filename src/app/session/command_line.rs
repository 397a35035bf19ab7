//! The command that would give what is on the screen, quoted for a POSIX shell.

use super::Session;
use crate::base::Choice;
use crate::ocean::{Day, Position};
use crate::plot::{Camera, Theme};
use crate::project::stock::StockWork;
use crate::project::{FitNumber, Project, Released, StockPane, fields};
use crate::views::{AnyPane, Selection, Table, records};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CopiedCommand {
    Picture(AnyPane),
    /// The study that the Run button starts.
    Design,
    Report,
    Table(Table),
    Fit,
    Score(FitNumber, usize),
}

type Flags = Vec<(&'static str, String)>;

pub fn words(session: &Session, theme: Theme, copied: CopiedCommand) -> Vec<String> {
    let (command, arguments, flags): (_, Vec<String>, Flags) = match copied {
        CopiedCommand::Fit => ("fit", vec![], vec![]),
        CopiedCommand::Score(number, folds) => {
            ("fits", vec!["score".into(), number.0.to_string()], vec![("folds", folds.to_string())])
        }
        CopiedCommand::Design => {
            let scope = ("study", session.view().design.scope.key().into());
            ("design", vec![], [scope].into_iter().chain(plan(session)).collect())
        }
        CopiedCommand::Report => ("check", vec!["-o".into(), "check.html".into()], of_checks(session)),
        CopiedCommand::Table(table @ Table { about: (key, ..), .. }) => {
            let cell = session.selected.filter(|_| table == records::RECAPTURES);
            let at = cell.map(|(cell, _)| ("at", typed(session, session.setup().domain.grid.centre(cell))));
            let rest = if table.is_of_checks { of_check_view(session) } else { of_model(session, table.uses) };
            ("table", vec![key.into(), "-o".into(), format!("{key}.csv")], at.into_iter().chain(rest).collect())
        }
        CopiedCommand::Picture(pane) => {
            let key = pane.about().0;
            let flags = [vec![("theme", theme.key().into())], of_picture(session, pane)].concat();
            ("plot", vec![key.into(), "-o".into(), format!("{key}.png")], flags)
        }
    };
    let project = session.study.file().map_or("project.ron".into(), |file| file.to_string_lossy().into());
    // A flag is joined to its value, so that a value which starts with a minus is not taken for a flag.
    let joined = |(flag, value): (&str, String)| match value.as_str() {
        "" => format!("--{flag}"),
        _ => format!("--{flag}={value}"),
    };
    let flags = flags.into_iter().map(joined);
    ["tagdrift".into(), command.into(), project].into_iter().chain(arguments).chain(flags).collect()
}

/// A position as a flag's value.
fn typed(session: &Session, at: Position) -> String {
    session.setup().geometry().coordinates(at).map(|number| number.to_string()).join(",")
}

fn plan(session: &Session) -> Option<(&'static str, String)> {
    session.study.project().plan().map(|plan| ("plan", plan.name.clone()))
}

fn fleet(session: &Session) -> (&'static str, String) {
    ("fleet", session.view().fleet.map_or("all", |fleet| &session.setup().fleets[fleet.0].label).into())
}

fn of_picture(session: &Session, pane: AnyPane) -> Flags {
    let project @ Project { setup, view, .. } = session.study.project();
    let mut camera = Flags::new();
    if pane.is_map() && session.camera != Camera::default() {
        let (centre, zoom) = session.camera.centre_and_zoom(setup.domain.grid.extent());
        let [x, y] = setup.geometry().coordinates(centre);
        camera.extend([("centre", format!("{x:.3},{y:.3}")), ("zoom", format!("{zoom:.3}"))]);
    }
    let mut flags = Flags::new();
    match pane {
        AnyPane::Explore(pane) => {
            flags.extend(session.study.beside().map(|other| ("beside", other.number.0.to_string())));
            flags.extend(pane.uses(Selection::Parameter).then(|| ("parameter", view.profiled.code(setup))));
            let layers: Vec<&str> = view.layers.iter().map(|layer| layer.key()).collect();
            flags.extend(pane.is_map().then(|| ("layers", layers.join(","))));
            [flags, camera, of_model(session, pane.view().uses)].concat()
        }
        AnyPane::Check(_) => [camera, of_check_view(session)].concat(),
        AnyPane::Design(pane) => {
            if pane.is_of_replicates() {
                let batch = project.batches.iter().position(|batch| Some(&batch.recipe) == view.design.batch.as_ref());
                flags.extend(batch.map(|i| ("batch", (i + 1).to_string())));
                flags.push(("family", view.design.family.key().into()));
            }
            let month = view.design.month.zip(project.plan()).map(|(month, plan)| plan.period.nearest(month));
            flags.extend(month.map(|month| ("month", month.to_string())).into_iter().chain(plan(session)));
            [flags, camera].concat()
        }
        AnyPane::Stock(pane) => of_stock(session, pane),
    }
}

fn of_stock(session: &Session, pane: StockPane) -> Flags {
    let view = &session.view().stock;
    let atlas = session.stock.mapped(view).filter(|_| pane.is_map()).and_then(|result| result.atlas());
    let dated = atlas.filter(|_| pane.work() == StockWork::Atlas);
    let day =
        dated.and_then(|atlas| Day::since_1970(atlas.kriged.calendar?.middle(atlas.shown_step(view.step) as i64)));
    let lag = view.lag.filter(|lag| session.study.project().stock.lags.lags().contains(lag));
    let mut flags = Flags::from_iter(day.map(|day| ("date", day.to_string())));
    flags.extend(lag.map(|lag| ("lag", lag.to_string())));
    if let Some(layout) = atlas.map(|atlas| &atlas.layout).filter(|_| session.camera != Camera::default()) {
        let (centre, zoom) = session.camera.centre_and_zoom(layout.domain.grid.extent());
        let [x, y] = layout.ruler.map_or([centre.lon, centre.lat], |ruler| ruler.coordinates(centre));
        flags.extend([("centre", format!("{},{}", x as f32, y as f32)), ("zoom", format!("{zoom:.3}"))]);
    }
    flags
}

fn of_checks(session: &Session) -> Flags {
    let check = &session.view().check;
    let mut flags = vec![("bounds", format!("{},{}", check.bounds[0], check.bounds[1]))];
    if let Some(period) = check.period.filter(|_| session.setup().treatment.fold().is_none()) {
        flags.extend([("from", period.first.to_string()), ("to", period.last.to_string())]);
    }
    flags
}

fn of_check_view(session: &Session) -> Flags {
    let site = session.view().check.site.map(|at| ("at", typed(session, at)));
    of_checks(session).into_iter().chain([fleet(session)]).chain(site).collect()
}

fn of_model(session: &Session, uses: &[Selection]) -> Flags {
    let view = session.view();
    let place = |one: Released| one.at.map(|at| typed(session, at) + ",").unwrap_or_default();
    let released = view.released.map_or("all".into(), |one| place(one) + &one.month.to_string());
    let month = session.study.month().to_string();
    let mut flags = vec![("month", month), fleet(session), ("span", view.span.key().into()), ("released", released)];
    flags.extend(uses.iter().filter_map(|selection| match selection {
        Selection::Field => Some(("field", fields::shown_covariate(&session.study))),
        Selection::Track => Some(("track", view.track.clone()?)),
        Selection::Tag => Some(("tag", view.tag.clone()?)),
        Selection::Block => Some(("block", view.biomass_block?.to_string())),
        // These are given elsewhere, or are saved in the project.
        Selection::Release | Selection::Imaginary | Selection::Parameter | Selection::Zones => None,
    }));
    flags.extend(session.shown_fit().map(|stored| ("fit", stored.number.0.to_string())));
    if uses.contains(&Selection::Imaginary) {
        let shown = view.imagined.iter().filter(|release| release.gridded(session.setup()).is_ok());
        flags.extend(shown.map(|release| ("release", format!("{},{}", typed(session, release.at), release.month))));
    }
    flags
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
