//! Evaluations and fits of one project, and how they grow with its size and the threads.

use crate::common::{Desk, number};
use crate::limit;
use crate::timing::{median, peak_megabytes, seconds};

pub const ROUNDS: usize = 5;

/// The project is `project.ron`, and is left as it is.
pub struct Case<'a> {
    pub desk: &'a Desk,
    pub parameters: &'a str,
    /// One for each round: a strip a cell wide, and the region beside it that takes it.
    pub borders: [&'a str; ROUNDS],
    pub temperature: &'a str,
    /// Seconds for one value and gradient.
    pub baseline: &'a dyn Fn() -> Option<f64>,
}

pub fn row(work: &str, seconds: f64, remark: String) {
    println!("  {work:58}{:9.1} ms  {remark}", 1e3 * seconds);
}

/// The median, and the range.
pub fn spread(values: impl Iterator<Item = f64> + Clone) -> String {
    let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.clone().fold(0.0, f64::max));
    format!("{:.2} ({least:.2} to {most:.2})", median(values))
}

impl Case<'_> {
    pub fn report(&self) {
        let quickest = self.against_the_baseline();
        self.threads();
        let facts = self.desk.json("inspect project.ron");
        let [first, last] = ["first_date", "last_date"].map(|key| facts[key].as_str().unwrap()[..7].to_owned());
        let index = |month: &str| 12 * month[..4].parse::<usize>().unwrap() + month[5..].parse::<usize>().unwrap() - 1;
        let months = index(&last) + 1 - index(&first);
        let end = index(&first) + 10 * months - 1;
        let extent = ["west", "east", "south", "north"].map(|key| facts[key].to_string()).join(",");
        self.growth("Ten times the cells", &format!("domain {extent} --cell-size {}", 0.1f64.sqrt()), "");
        self.growth("Ten times the months", "", &format!("--months {first},{}-{:02}", end / 12, end % 12 + 1));
        self.covariates();
        limit::report(["columns", "rows"].map(|key| number(&facts[key]) as usize), 4 * months, quickest);
    }

    fn copy(&self, name: &str) {
        self.desk.write(name, self.desk.read("project.ron"));
    }

    fn evaluation(&self, line: &str) -> f64 {
        number(&self.desk.json(&format!("evaluate {line} --threads 1"))["seconds_per_evaluation"])
    }

    /// The whole command, on the project as `trial.ron` has it.
    fn refit(&self, flags: &str) -> f64 {
        let (seconds, fit) = seconds(self.desk, &format!("fit trial.ron {flags}"));
        assert_eq!(fit["converged"], true, "{flags}");
        seconds
    }

    fn fit(&self, flags: &str) -> f64 {
        self.copy("trial.ron");
        self.refit(flags)
    }

    /// Returns the quickest evaluation.
    fn against_the_baseline(&self) -> f64 {
        let round = |border: &str| {
            let baseline = (self.baseline)();
            let evaluation = self.evaluation(&format!("project.ron --parameters {} --repeat 200", self.parameters));
            let cold = self.fit("");
            self.desk.json(&format!("regions trial.ron rectangle {border}"));
            let (warm, folds) = (self.refit(""), self.fit("--folds 5"));
            let spline = self.fit(&format!("--movement spline --covariates {},depth", self.temperature));
            (
                baseline,
                [
                    evaluation,
                    cold,
                    warm,
                    folds,
                    spline,
                    self.fit("--movement network --covariates month,lat,lon,depth"),
                    self.fit("--preset recommended"),
                ],
            )
        };
        let rounds = self.borders.map(round);
        let baselines: Option<Vec<f64>> = rounds.iter().map(|round| round.0).collect();
        baselines.iter().for_each(|all| row("Baseline: one value and gradient", median(all.clone()), String::new()));
        let works = [
            "One value and gradient, one thread",
            "A cold fit, with standard errors",
            "A refit after moving a border",
            "A cold fit and five folds",
            "A spline fit",
            "A network fit",
            "The recommended fit",
        ];
        for (i, work) in works.into_iter().enumerate() {
            let times = rounds.iter().map(|round| round.1[i]);
            let remark = baselines.as_ref().map(|baselines| match i {
                0 => spread(times.clone().zip(baselines).map(|(time, baseline)| baseline / time)) + " times faster",
                _ => {
                    spread(times.clone().zip(baselines).map(|(time, baseline)| time / baseline))
                        + " baseline evaluations"
                }
            });
            row(work, median(times), remark.unwrap_or_default());
        }
        for (work, flags) in [("A cold fit", ""), ("The recommended fit", "--preset recommended")] {
            self.copy("trial.ron");
            let peak = peak_megabytes(self.desk, &format!("fit trial.ron {flags}"));
            peak.into_iter().for_each(|peak| println!("  {work}'s peak memory: {peak:.0} MB"));
        }
        rounds.iter().map(|round| round.1[0]).fold(f64::MAX, f64::min)
    }

    fn threads(&self) {
        for (work, flags) in [("Five folds on two threads", "--folds 5"), ("Eight starts on two threads", "--starts 8")]
        {
            let rounds = [(); ROUNDS].map(|()| [1, 2].map(|threads| self.fit(&format!("{flags} --threads {threads}"))));
            row(
                work,
                median(rounds.map(|[_, two]| two)),
                spread(rounds.iter().map(|[one, two]| one / two)) + " times one thread",
            );
        }
    }

    /// After a change of `regions`, or with more months, for which effort is folded so that they are all fished.
    fn growth(&self, work: &str, regions: &str, months: &str) {
        self.copy("usual.ron");
        if !months.is_empty() {
            self.desk.json("mend usual.ron fold");
        }
        self.desk.write("large.ron", self.desk.read("usual.ron"));
        self.desk.json(&if months.is_empty() {
            format!("regions large.ron {regions}")
        } else {
            format!("set large.ron {months}")
        });
        let rounds = [(); ROUNDS]
            .map(|()| ["usual.ron --repeat 100", "large.ron --repeat 10"].map(|line| self.evaluation(line)));
        let peak = peak_megabytes(self.desk, "evaluate large.ron --repeat 5").unwrap_or(f64::NAN);
        let ratios = spread(rounds.iter().map(|[usual, large]| large / usual));
        row(work, median(rounds.map(|[_, large]| large)), format!("{ratios} times as long, {peak:.0} MB"));
    }

    /// One value and gradient of each form, beside the regional model's.
    fn covariates(&self) {
        for flags in [
            "--movement network --covariates month,lat,lon,depth",
            &format!("--movement network --covariates month,lat,lon,{}", self.temperature),
            &format!("--movement spline --covariates {},depth", self.temperature),
            "--network transfer",
            "--network UV532B5-D531B4-MQ",
            "--network UV632B5-D631B4-MQ",
        ] {
            let rounds = [(); ROUNDS]
                .map(|()| [flags, ""].map(|flags| self.evaluation(&format!("project.ron {flags} --repeat 20"))));
            row(
                flags,
                median(rounds.map(|[own, _]| own)),
                spread(rounds.iter().map(|[own, regional]| own / regional)) + " regional evaluations",
            );
        }
    }
}
