//! A report as one HTML page that needs no other file, and runs no script. Any text that it is given stays text.

use crate::data::RecordKind;
use crate::views::prelude::*;

const STYLE: &str = "body{font:15px/1.5 Inter,Helvetica,Arial,sans-serif;color:#17202b;max-width:1000px;margin:2em auto;padding:0 1em}\
svg{max-width:100%;height:auto}table{border-collapse:collapse;margin:.5em 0;font-size:13px}figure{margin:1.5em 0;break-inside:avoid}\
td,th{text-align:left;padding:2px 14px 2px 0;border-bottom:1px solid #e3e8ed;vertical-align:top}summary{cursor:pointer;padding:3px 0}\
details p,details table{margin-left:1.2em}b{display:inline-block;width:5.5em}.serious{color:#b3261e}.doubtful{color:#9a6200}.minor,figcaption{color:#566473;font-size:13px}";

pub struct Page<'a> {
    study: &'a Study,
    html: String,
}

impl<'a> Page<'a> {
    pub fn new(kind: &str, study: &'a Study) -> Self {
        let title = format!("{kind}: {}", study.project().name);
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{0}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{1}",
            Escaped(&title),
            if study.project().simulated { "<p><strong>These data are simulated.</strong></p>\n" } else { "" }
        );
        Self { study, html }
    }

    pub fn heading(&mut self, text: &str) {
        self.html += &format!("<h2>{}</h2>\n", Escaped(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.html += &format!("<p>{}</p>\n", Escaped(text));
    }

    /// A paragraph whose `class` is `serious`, `doubtful` or `minor`.
    pub fn note(&mut self, class: &'static str, text: &str) {
        self.html += &format!("<p class=\"{class}\">{}</p>\n", Escaped(text));
    }

    pub fn table<R: IntoIterator<Item = String>>(&mut self, header: &[&str], rows: impl IntoIterator<Item = R>) {
        self.html += "<table>\n<tr>";
        self.html.extend(header.iter().map(|title| format!("<th>{}</th>", Escaped(title))));
        for row in rows {
            self.html += "</tr>\n<tr>";
            self.html.extend(row.into_iter().map(|cell| format!("<td>{}</td>", Escaped(&cell))));
        }
        self.html += "</tr>\n</table>\n";
    }

    /// A line that opens to show more, marked by a rank whose key is a class.
    pub fn folded(&mut self, rank: impl Choice, line: &str, inside: impl FnOnce(&mut Self)) {
        let (class, label) = (rank.key(), rank.label());
        self.html += &format!("<details><summary><b class=\"{class}\">{label}</b> {}</summary>\n", Escaped(line));
        inside(self);
        self.html += "</details>\n";
    }

    pub fn figure(&mut self, figure: Figure, caption: &str) {
        let svg = PageStyle::new(Theme::Light)
            .lay_out(vec![(figure, Camera::default())])
            .svg(&format!("f{}c", self.html.len()));
        self.html += &format!("<figure>\n{svg}<figcaption>{}</figcaption>\n</figure>\n", Escaped(caption));
    }

    /// Ends with the ledger, what was done to the data, and the files that they came from.
    pub fn finish(mut self) -> String {
        let study = self.study;
        let project = study.project();
        self.heading("What became of the records");
        let mut fates = Vec::new();
        for kind in [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort, RecordKind::Fix] {
            let tally = study.survey().ledger.tally(kind);
            let mut add = |fate: &str, count: f64, why: &str| {
                if count > 0.0 {
                    fates.push([kind.label().into(), fate.into(), thousands(count), why.into()]);
                }
            };
            add("used", tally.used, "");
            add("of those, moved off land", tally.moved, "");
            add("of those, used in part", tally.cut, "");
            for ((lack, usage), &count) in &tally.in_part {
                add(&format!("used in part: {}", lack.key()), count, usage.help());
            }
            for (reason, &count) in &tally.left_out {
                add(&format!("left out: {}", reason.key()), count, reason.help());
            }
        }
        self.table(&["Records", "Fate", "Count", "Why"], fates);
        let steps = project.setup.treatment.describe(&project.setup.fleets);
        if !steps.is_empty() {
            self.heading("Filters and corrections");
            self.table(&["In order"], steps.into_iter().map(|step| [step]));
        }
        self.heading("Files");
        let name = |path: &std::path::Path| path.file_name().unwrap_or_default().display().to_string();
        let files = project.sources.iter().map(|source| [name(&source.path), source.sha256.clone()]);
        self.table(&["Name", "SHA-256"], files);
        if !project.fields.is_empty() {
            self.table(&["Field", "From"], project.fields.iter().map(|field| [field.name.clone(), field.describe()]));
        }
        self.note("minor", concat!("Written by Tagdrift ", env!("CARGO_PKG_VERSION"), "."));
        self.html + "</body>\n</html>\n"
    }
}
