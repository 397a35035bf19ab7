//! The values of `--reporting-rate` and `--seeding`, which may be for some years or for one programme's tags.

use super::model::pair;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{Fleet, Records, ReportingScope, Seeding};
use crate::model::Setup;

/// Reads `PS`, `PS@2006-2008`, `PS@RTTP` or `PS@2007@RTTP`.
fn scoped<'a>(name: &str, setup: &'a mut Setup, records: &Records) -> Result<(&'a mut Fleet, ReportingScope)> {
    let mut parts = name.splitn(if setup.fleet_called(name).is_some() { 1 } else { 3 }, '@');
    let fleet = setup.find_fleet(parts.next().unwrap_or_default())?;
    let known = records.programmes();
    let mut scope = ReportingScope::default();
    for part in parts.map(|part| part.trim().to_uppercase()) {
        let (first, last) = part.split_once('-').unwrap_or((&part, &part));
        let year = |text: &str| text.parse().ok().filter(|year| (1000..10_000).contains(year));
        match year(first).zip(year(last)) {
            Some(years) if scope.years.is_none() => scope.years = Some(years.into()),
            _ if known.contains(&part.as_str()) && scope.programme.is_none() => scope.programme = Some(part),
            _ => {
                let programmes = match known.is_empty() {
                    true => "No release names its programme: give its column with --column programme=NAME".into(),
                    false => format!("The programmes are {}", known.join(", ")),
                };
                let cause = format!("{} in {} is not the years or the programme", quoted(&part), quoted(name));
                return Err(Problem::new(cause, format!("Write years as 2006 or 2006-2008. {programmes}")));
            }
        }
    }
    Ok((&mut setup.fleets[fleet.0], scope))
}

pub fn set_rate(text: &str, setup: &mut Setup, records: &Records) -> Result<()> {
    let (name, number) = pair("--reporting-rate", "FLEET=NUMBER", text)?;
    let (fleet, scope) = scoped(name, setup, records)?;
    if number.trim() == "none" && scope != ReportingScope::default() {
        fleet.special_rates.retain(|special| special.scope != scope);
        return Ok(());
    }
    let wrong =
        |_| Problem::new(format!("{} in --reporting-rate is not a number", quoted(number)), "Give one such as 0.9");
    let (rate, seeding) = fleet.rate_for(scope);
    // A rate that is given is no longer estimated.
    (*rate, *seeding) = (number.trim().parse().map_err(wrong)?, None);
    Ok(())
}

pub fn set_seeding(text: &str, setup: &mut Setup, records: &Records) -> Result<()> {
    let (name, tags) = pair("--seeding", "FLEET=REPORTED/PLANTED", text)?;
    let read = |(reported, planted): (&str, &str)| {
        Some(Seeding { reported: reported.trim().parse().ok()?, planted: planted.trim().parse().ok()? })
    };
    let wrong = || {
        let cause = format!("{} in --seeding is not two whole numbers", quoted(tags));
        Problem::new(cause, "Write those reported and those planted, such as 45/60")
    };
    let (fleet, scope) = scoped(name, setup, records)?;
    *fleet.rate_for(scope).1 =
        (tags.trim() != "none").then(|| tags.split_once('/').and_then(read).ok_or_else(wrong)).transpose()?;
    Ok(())
}
