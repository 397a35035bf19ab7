//! Evaluations and fits of one project, and how they grow with its size and the threads.

use crate::common::{Desk, number};
use crate::limit;
use crate::timing::{ROUNDS, median, peak_megabytes, row, seconds, spread};

/// A project to time. It is the desk's `project.ron`, and is left as it is.
pub struct Case<'a> {
    pub desk: &'a Desk,
    pub parameters: &'a str,
    /// A border to move in each round: a strip a cell wide, and the region beside it that takes it.
    pub borders: [&'a str; ROUNDS],
    pub temperature: &'a str,
    /// Times one value and gradient of the independent model, in seconds, if that model is at hand.
    pub baseline: &'a dyn Fn() -> Option<f64>,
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

    /// The seconds of a whole `fit` command, on the project as `trial.ron` has it.
    fn refit(&self, flags: &str) -> f64 {
        let (seconds, fit) = seconds(self.desk, &format!("fit trial.ron {flags}"));
        assert_eq!(fit["converged"], true, "{flags}");
        seconds
    }

    fn fit(&self, flags: &str) -> f64 {
        self.copy("trial.ron");
        self.refit(flags)
    }

    /// Times each kind of fit against the baseline. Returns the seconds of the quickest evaluation.
    fn against_the_baseline(&self) -> f64 {
        let round = |border: &str| {
            let baseline = (self.baseline)();
            let evaluation = self.evaluation(&format!("project.ron --parameters {} --repeat 200", self.parameters));
            let cold = self.fit("");
            self.desk.json(&format!("regions trial.ron rectangle {border}"));
            let warm = self.refit("");
            let folds = self.fit("--folds 5");
            let spline = self.fit(&format!("--movement spline --covariates {},depth", self.temperature));
            let network = self.fit("--movement network --covariates month,lat,lon,depth");
            (baseline, [evaluation, cold, warm, folds, spline, network, self.fit("--preset recommended")])
        };
        let rounds = self.borders.map(round);
        let baselines: Option<Vec<f64>> = rounds.iter().map(|round| round.0).collect();
        if let Some(all) = &baselines {
            row("Baseline: one value and gradient", median(all.clone()), String::new());
        }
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
            let remark = baselines.as_ref().map(|baselines| {
                let pairs = times.clone().zip(baselines);
                match i {
                    0 => spread(pairs.map(|(time, baseline)| baseline / time)) + " times faster",
                    _ => spread(pairs.map(|(time, baseline)| time / baseline)) + " baseline evaluations",
                }
            });
            row(work, median(times), remark.unwrap_or_default());
        }
        for (work, flags) in [("A cold fit", ""), ("The recommended fit", "--preset recommended")] {
            self.copy("trial.ron");
            if let Some(peak) = peak_megabytes(self.desk, &format!("fit trial.ron {flags}")) {
                println!("  {work}'s peak memory: {peak:.0} MB");
            }
        }
        rounds.iter().map(|round| round.1[0]).fold(f64::MAX, f64::min)
    }

    fn threads(&self) {
        for (work, flags) in [("Five folds on two threads", "--folds 5"), ("Eight starts on two threads", "--starts 8")]
        {
            let rounds = [(); ROUNDS].map(|()| [1, 2].map(|threads| self.fit(&format!("{flags} --threads {threads}"))));
            let ratios = spread(rounds.iter().map(|[one, two]| one / two));
            row(work, median(rounds.map(|[_, two]| two)), ratios + " times one thread");
        }
    }

    /// Times an evaluation after a change of `regions`, or with more months. For those, effort is folded so that they
    /// are all fished.
    fn growth(&self, work: &str, regions: &str, months: &str) {
        self.copy("usual.ron");
        if !months.is_empty() {
            self.desk.json("mend usual.ron fold");
        }
        self.desk.write("large.ron", self.desk.read("usual.ron"));
        let enlarge =
            if months.is_empty() { format!("regions large.ron {regions}") } else { format!("set large.ron {months}") };
        self.desk.json(&enlarge);
        let rounds = [(); ROUNDS]
            .map(|()| ["usual.ron --repeat 100", "large.ron --repeat 10"].map(|line| self.evaluation(line)));
        let peak = peak_megabytes(self.desk, "evaluate large.ron --repeat 5").unwrap_or(f64::NAN);
        let ratios = spread(rounds.iter().map(|[usual, large]| large / usual));
        row(work, median(rounds.map(|[_, large]| large)), format!("{ratios} times as long, {peak:.0} MB"));
    }

    /// Times one value and gradient of each model of covariates, beside the regional model's.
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
            let ratios = spread(rounds.iter().map(|[own, regional]| own / regional));
            row(flags, median(rounds.map(|[own, _]| own)), ratios + " regional evaluations");
        }
    }
}
