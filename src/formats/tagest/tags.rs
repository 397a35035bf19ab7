//! Tags: a line for each release, and below it an indented line for each of its recaptures.

use super::spelling::{A_LATITUDE, A_LONGITUDE, A_MONTH};
use super::words::{Line, RESTORE};
use super::{spelling, words};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{Origin, Recapture, Records, Release};
use crate::formats::text::Text;
use crate::ocean::{Month, Position};

const RELEASE: &str = "yy/mm lat lon count";
const RECAPTURE: &str = "tag yy/mm lat lon gear flag";

pub fn read(text: &Text, records: &mut Records, warnings: &mut Vec<Problem>) -> Result<()> {
    let file = records.add_file(text.path.clone());
    let (first_release, first_recapture) = (records.releases.len(), records.recaptures.len());
    for line in words::lines(text) {
        let origin = Origin { file, line: line.number };
        if is_release(&line) {
            let [month, lat, lon, tags] = line.fields(RELEASE)?;
            let month = line.parse(month, A_MONTH, spelling::month)?;
            let at = spelling::position(&line, lat, lon)?;
            records.releases.push(Release::new(
                month,
                at,
                line.parse(tags, "a number of tags", words::amount)?,
                origin,
            ));
        } else if records.releases.len() == first_release {
            let cause = format!("{} comes before any release", quoted(line.contents.trim()));
            return Err(line.problem(cause, format!("Start with a release, `{RELEASE}`, or put # before a comment")));
        } else {
            records.recaptures.push(recapture(&line, records.releases.len() - 1, origin)?);
        }
    }
    if records.releases.len() == first_release {
        return Err(text.problem(text.last_line(), "the file holds no release", RESTORE));
    }
    check_ending(text, warnings)?;
    for returned in records.recaptures[first_recapture..].chunk_by(|a, b| a.release == b.release) {
        let release = &records.releases[returned[0].release];
        if returned.len() as f64 > release.tags {
            let cause = format!("{} recaptures are listed under a release of {}", returned.len(), release.tags);
            warnings.push(text.problem(release.origin.line, cause, "Check the count, and look for a missing release"));
        }
    }
    Ok(())
}

/// A release starts with a date, or at least with something like one, and ends with a count.
fn is_release(line: &Line) -> bool {
    let (first, last) = (line.words().next().unwrap_or_default(), line.words().next_back().unwrap_or_default());
    let is_dated = first.starts_with(|c: char| c.is_ascii_digit()) && first.contains('/');
    let at_margin = !line.contents.starts_with(char::is_whitespace);
    (at_margin && is_dated) || (words::finite(last).is_some() && line.words().count() == 4)
}

/// Any field may be missing or `NA`, so each is known by its shape and not by its place.
fn recapture(line: &Line, release: usize, origin: Origin) -> Result<Recapture> {
    let mut words = line.words().peekable();
    let tag = words.next_if(|word| spelling::month(word).is_none()).unwrap_or_default().to_owned();
    let mut month = None;
    let (mut lat, mut lon) = (None, None);
    let mut codes = Vec::new();
    for word in words.filter(|word| !word.split('/').all(|part| part.eq_ignore_ascii_case("NA"))) {
        let is_code = word.starts_with(char::is_alphabetic);
        match word.chars().next_back().map(|last| last.to_ascii_uppercase()) {
            _ if is_code && codes.len() < 2 => codes.push(word),
            _ if is_code || !codes.is_empty() => return Err(line.wrong_layout(RECAPTURE)),
            Some('N' | 'S') if lat.is_none() => lat = Some(line.parse(word, A_LATITUDE, spelling::latitude)?),
            Some('E' | 'W') if lon.is_none() => lon = Some(line.parse(word, A_LONGITUDE, spelling::longitude)?),
            _ if month.is_none() && lat.is_none() => month = Some(line.parse(word, A_MONTH, spelling::month)?),
            _ => return Err(line.wrong_layout(RECAPTURE)),
        }
    }
    let at = lon.zip(lat).map(|(lon, lat)| Position { lon, lat });
    let fleet = codes.get(1).map(|flag| spelling::fleet_label(codes[0], flag));
    Ok(Recapture { release, tag, month, day: None, at, fleet, count: 1, origin })
}

/// A recapture that was cut off looks like one with missing fields, but for its lack of a line end.
fn check_ending(text: &Text, warnings: &mut Vec<Problem>) -> Result<()> {
    let last = Line { text, number: text.last_line(), contents: text.contents.rsplit('\n').next().unwrap_or_default() };
    let ends_in_code = last.words().skip(1).last().is_some_and(|word| word.starts_with(char::is_alphabetic));
    if last.words().next().is_some() && !last.contents.contains('#') && !is_release(&last) && !ends_in_code {
        let remedy = "Restore the whole file, or end its last line if nothing is missing";
        return Err(last.problem("the file stops in the middle of a recapture", remedy));
    }
    words::warn_if_cut(text, warnings);
    Ok(())
}

pub fn write_release(month: Month, at: Position, tags: f64) -> String {
    format!("{} {tags:6}\n", spelling::write_event(month, at))
}

/// `fleet` is a flag of two letters and then a gear.
pub fn write_recapture(tag: &str, event: Option<(Month, Position)>, fleet: &str) -> String {
    let (flag, gear) = fleet.split_at_checked(2).unwrap_or((fleet, "NA"));
    let event = event.map(|(month, at)| spelling::write_event(month, at)).unwrap_or_default();
    format!("        {tag} {event:16} {gear} {flag}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(contents: &str) -> Result<(Records, Vec<Problem>)> {
        let (mut records, mut warnings) = Default::default();
        read(&Text::for_test(contents), &mut records, &mut warnings)?;
        Ok((records, warnings))
    }

    #[test]
    fn fields_are_known_by_their_shape() {
        let (records, warnings) = parse(
            "# tags\n77/10 02S 179W 30\n  A1 1978/01 03n 146.5e pl sb # note\n  A2 04S 150E PL SB\n  A3 78/02 NA NA PS NA\n\
             \t05/03 01S 150E T PF\n  A5   U\n",
        )
        .unwrap();
        assert_eq!(warnings, []);
        assert_eq!((records.releases[0].at, records.releases[0].tags), (Position { lon: -179.0, lat: -2.0 }, 30.0));
        let read: Vec<_> = records
            .recaptures
            .iter()
            .map(|r| (r.month.map(Month::year), r.at.map(|at| at.lon), r.fleet.as_deref()))
            .collect();
        let expected = [
            (Some(1978), Some(146.5), Some("SBPL")),
            (None, Some(150.0), Some("SBPL")),
            (Some(1978), None, None),
            (Some(2005), Some(150.0), Some("PFT")),
            (None, None, None),
        ];
        assert_eq!(read, expected);
        assert_eq!(records.recaptures[0].origin.line, 3);
    }

    #[test]
    fn a_bad_line_is_named() {
        for (second_line, cause) in [
            ("77/13 02S 146E 3\n", "\"77/13\" is not a year and month"),
            ("77/10 92S 146E 3\n", "\"92S\" is not a latitude"),
            ("77/10 02S 146E -3\n", "\"-3\" is not a number of tags"),
            ("77/10 02S\n", "does not have the fields"),
            ("77-10 02S 146E 3\n", "\"77-10\" is not a year and month"),
            ("  A1 78/00 02S 146E PL SB\n", "\"78/00\" is not a year and month"),
            ("  A1 78/01 02S 146 PL SB\n", "does not have the fields"),
            ("  A1 78/01 02S", "stops in the middle of a recapture"),
        ] {
            let problem = parse(&format!("77/10 02S 146E 3\n{second_line}")).unwrap_err();
            assert!(problem.cause.contains(cause) && problem.line == Some(2), "{problem}");
        }
        assert!(parse("").unwrap_err().cause.contains("no release"));
        assert!(parse("Not found\n").unwrap_err().cause.contains("before any release"));
    }

    #[test]
    fn doubts_are_warned_of() {
        assert!(parse("77/10 02S 146E 11").unwrap().1[0].cause.contains("cut short"));
        assert!(parse("77/10 02S 146E 1\n A1 U\n A2 U\n").unwrap().1[0].cause.contains("2 recaptures"));
    }
}
