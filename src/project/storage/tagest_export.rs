//! Writes a project's domain, tags and effort in tagest's layouts, as the model takes them.

use std::collections::BTreeMap;
use std::path::Path;

use super::atomic::write_new;
use crate::base::{Choice, Problem, Result};
use crate::data::{Fleet, RecordKind, Survey};
use crate::formats::tagest::{effort, folder, prn, tags};
use crate::likelihood::Engine;
use crate::model::{Refinements, Setup};
use crate::movement::Movement;
use crate::ocean::{Cell, Position};
use crate::project::parameter_table;
use crate::project::study::Study;

/// Each is a line of the file.
const MOST_RECAPTURES: u64 = 20_000_000;

/// Two letters of flag and two of gear, neither of which may be what stands for none.
fn is_code(label: &str) -> bool {
    label.len() == 4
        && label.bytes().all(|letter| letter.is_ascii_uppercase())
        && ![&label[..2], &label[2..]].contains(&"NA")
        && label != "TAGS"
}

/// The same fleets with codes for labels. One that never fishes is left out.
fn coded(fleets: &[Fleet], survey: &Survey) -> Vec<Fleet> {
    let spare = (0..26u32.pow(3)).map(|i| {
        [25, i / 676, i / 26 % 26, i % 26].map(|letter| char::from(b'A' + letter as u8)).iter().collect::<String>()
    });
    let mut spare = spare.filter(|code| is_code(code) && fleets.iter().all(|fleet| fleet.label != *code));
    let code = |(i, fleet): (usize, &Fleet)| {
        let label = if is_code(&fleet.label) {
            fleet.label.clone()
        } else {
            spare.next().expect("there are far more codes than fleets")
        };
        Fleet { label, is_left_out: survey.fishing.iter().all(|entry| entry.fleet.0 != i), ..fleet.clone() }
    };
    fleets.iter().enumerate().map(code).collect()
}

/// What gives a project made of the files the settings that they have no place for.
fn flags(setup: &Setup) -> String {
    let (scheme, edges) = (setup.scheme, setup.domain.edges);
    let rates = setup.fleets.iter().filter(|fleet| !fleet.is_left_out && fleet.reporting_rate != 1.0);
    format!(
        "--seasons {} --movement {} --diffusion {} --likelihood {} --geometry {} --edges {} --advection {} --stepping {} --catch {} --substeps {}{}",
        setup.seasons.starts.iter().map(u8::to_string).collect::<Vec<_>>().join(","),
        setup.movement.key(),
        setup.diffusion.key(),
        setup.likelihood.key(),
        setup.geometry().key(),
        [edges.west, edges.east, edges.south, edges.north].map(Choice::key).join(","),
        scheme.advection.key(),
        scheme.stepping.key(),
        scheme.catch.key(),
        scheme.substeps,
        rates.map(|fleet| format!(" --reporting-rate {}={}", fleet.label, fleet.reporting_rate)).collect::<String>(),
    )
}

/// Into a folder, over no other file. Returns what tagest's files could not hold.
pub fn write_tagest(study: &Study, into: &Path) -> Result<Vec<Problem>> {
    let own = &study.project.setup;
    let plain = Setup { engine: Engine::Cohort, refinements: Refinements::default(), ..own.clone() };
    let survey = plain.survey(&study.records);
    let refusal = match survey.releases.iter().map(|release| release.month).max() {
        _ if own.geometry().is_plane() => {
            Some(("tagest's files are in degrees, and this project is on a plane", "Save its tables as CSV"))
        }
        _ if survey.returns.iter().map(|used| u64::from(used.count)).sum::<u64>() > MOST_RECAPTURES => {
            Some(("there are over 20 million recaptures", "Use fewer months or fleets"))
        }
        Some(last) if own.period.len() - 1 - last > 1200 => {
            Some(("the model runs on for over 1200 months after its last release", "End it sooner"))
        }
        Some(_) if !survey.fishing.is_empty() => None,
        _ => Some((
            "tagest needs releases and effort, and the model lacks one of them",
            "Add them, or see in the ledger why they are left out",
        )),
    };
    refusal.map_or(Ok(()), |(cause, remedy)| Err(Problem::new(cause, remedy)))?;
    let setup = Setup { fleets: coded(&own.fleets, &survey), ..own.clone() };
    let lost = lost(study, &setup, &survey);
    let mut files = tagest_files(study, &setup, &survey);
    let parameters = parameter_table::parameters(&setup, &study.project.parameters.carried_over(own, &setup), None);
    files.push(("parameters.csv".into(), String::from_utf8_lossy(&parameters).into()));
    let simulated = if study.project.simulated { "These data are SIMULATED.\n" } else { "" };
    let again = format!(
        "To read them back, from this folder:\ntagdrift new back.ron domain\ntagdrift set back.ron {}\ntagdrift evaluate back.ron --parameters parameters.csv\n",
        flags(&setup)
    );
    let notes: String = lost.iter().map(|problem| format!("Note: {problem}\n")).collect();
    files.push(("README.txt".into(), format!("Written by Tagdrift. Each record is at the south-west corner of the cell that the model takes it to.\n{simulated}\n{again}\n{notes}")));
    write_new(
        &files.into_iter().map(|(name, text)| (into.join(name), text)).collect::<Vec<_>>(),
        "Choose an empty folder",
    )
    .map(|()| lost)
}

fn tagest_files(study: &Study, setup: &Setup, survey: &Survey) -> Vec<(String, String)> {
    let (grid, period) = (&setup.domain.grid, setup.period);
    let corner = |cell: Cell| Position { lon: grid.bounds(cell).west, lat: grid.bounds(cell).south };
    let mut of_releases: Vec<String> = survey
        .releases
        .iter()
        .map(|pulse| tags::write_release(period.month(pulse.month), corner(pulse.cell), pulse.tags))
        .collect();
    for (i, used) in survey.returns.iter().enumerate() {
        let (entry, name) = (survey.fishing[used.fishing], &study.records.recaptures[used.record].tag);
        let name = if !name.is_empty() && name.bytes().all(|letter| letter.is_ascii_alphanumeric()) {
            name.clone()
        } else {
            format!("R{}", i + 1)
        };
        of_releases[used.release] += &tags::write_recapture(
            &name,
            Some((period.month(entry.month), corner(entry.cell))),
            &setup.fleets[entry.fleet.0].label,
        )
        .repeat(used.count as usize);
    }
    let (own, mut catches, mut of_fleets) =
        (&study.project.setup, vec![0.0; survey.fishing.len()], BTreeMap::<usize, String>::new());
    if own.treatment.fold().is_none() {
        survey
            .catches(&study.records, &own.domain, &own.lots(&study.records))
            .into_iter()
            .for_each(|(entry, _, lot)| catches[entry] += lot.catch.map_or(0.0, |(amount, _)| amount));
    }
    for (entry, catch) in survey.fishing.iter().zip(catches) {
        *of_fleets.entry(entry.fleet.0).or_default() += &effort::write_exact_row(
            period.month(entry.month),
            corner(entry.cell),
            [entry.effort, catch],
            &setup.fleets[entry.fleet.0].label,
        );
    }
    let labels: Vec<&str> = of_fleets.keys().map(|&fleet| setup.fleets[fleet].label.as_str()).collect();
    let last = survey.releases.iter().map(|release| release.month).max().unwrap_or(0);
    let timing = prn::PrnTiming { start: period.first, months_after: (period.len() - 1 - last) as u16 };
    let lists =
        folder::write_lists(["domain", "tags"], period, &labels).map(|(name, text)| (format!("domain/{name}"), text));
    let domain = (
        "domain/domain.prn".into(),
        format!("#v20r\n{}", prn::write(&setup.domain, timing, of_releases.len(), labels.len())),
    );
    labels
        .iter()
        .map(|label| format!("{label}.dat"))
        .zip(of_fleets.into_values())
        .chain(lists)
        .chain([domain, ("tags.dat".into(), of_releases.concat())])
        .collect()
}

fn lost(study: &Study, setup: &Setup, survey: &Survey) -> Vec<Problem> {
    let pairs = study
        .project
        .setup
        .fleets
        .iter()
        .zip(&setup.fleets)
        .filter(|(old, new)| old.label != new.label && !new.is_left_out);
    let renamed: Vec<String> = pairs.map(|(old, new)| format!("{} is {}", old.label, new.label)).collect();
    let others = [
        (setup.engine != Engine::Cohort, "the engine of single tags"),
        (setup.has_tracks, "tracks"),
        (!matches!(setup.movement, Movement::Regions | Movement::Uniform), "covariates"),
        (!setup.seasons.dated.is_empty(), "dated seasons"),
        (!setup.tag_loss.is_none(), "tag loss"),
        (setup.refinements.background.fields().next().is_some(), "currents or eddies"),
        (setup.treatment.fold().is_some(), "the catch of folded years"),
    ];
    let unwritten: Vec<String> = others
        .into_iter()
        .filter(|(has, _)| *has)
        .map(|(_, what)| what.into())
        .chain(setup.cohort_refinements())
        .collect();
    let left_out = [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort]
        .into_iter()
        .any(|kind| !survey.ledger.tally(kind).left_out.is_empty());
    [
        (!renamed.is_empty()).then(|| {
            Problem::new(
                format!("tagest's fleets have four letters, so {}", renamed.join(", ")),
                "The files use those names",
            )
        }),
        (!unwritten.is_empty()).then(|| {
            Problem::new(
                format!("the files have no place for {}", unwritten.join(", ")),
                "Set those again to get the same likelihood",
            )
        }),
        left_out.then(|| Problem::new("records that the model leaves out are not written", "The ledger lists them")),
    ]
    .into_iter()
    .flatten()
    .collect()
}
