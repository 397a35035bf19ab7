//! Reads Stock Synthesis's and MULTIFAN-CL's inputs as those programs do, as streams of numbers. It shares no code with
//! the writers, and takes the assessments' own files too.

pub type Matrix = Vec<Vec<f64>>;

pub struct Numbers(std::vec::IntoIter<f64>);

impl Numbers {
    /// The numbers from the first line that holds `mark`, in any letter case, up to the first word that is not one.
    pub fn from(text: &str, mark: &str) -> Self {
        let lines = text.lines().skip_while(|line| !line.to_lowercase().replace('_', " ").contains(mark));
        let words = lines.flat_map(|line| line.split('#').next().unwrap().split_whitespace());
        Self(words.map_while(|word| word.parse().ok()).collect::<Vec<f64>>().into_iter())
    }

    pub fn rows(&mut self, rows: usize, columns: usize) -> Matrix {
        (0..rows).map(|_| (0..columns).map(|_| self.0.next().expect("the file ends too soon")).collect()).collect()
    }

    pub fn wholes<const N: usize>(&mut self) -> [usize; N] {
        [(); N].map(|()| self.0.next().filter(|value| value.fract() == 0.0).expect("a whole number") as usize)
    }

    pub fn left(&self) -> usize {
        self.0.len()
    }
}

pub fn total(rows: &Matrix, column: usize) -> f64 {
    rows.iter().map(|row| row[column]).sum()
}

pub struct Ss3Tags {
    pub mixing: usize,
    pub longest: usize,
    /// Group, area, year, season, filler, sex, age and number.
    pub releases: Matrix,
    /// Group, year, season, fleet and number.
    pub recaptures: Matrix,
    pub rest: Numbers,
}

pub fn ss3_tags(text: &str) -> Ss3Tags {
    let mut numbers = Numbers::from(text, "do tags");
    let [does_tags, groups, rows, mixing, longest] = numbers.wholes();
    let (releases, recaptures) = (numbers.rows(groups, 8), numbers.rows(rows, 5));
    assert!(does_tags == 1 && (1..).zip(&releases).all(|(number, row)| row[0] == f64::from(number)));
    assert!(
        recaptures.iter().all(|row| row[1..3] >= releases[row[0] as usize - 1][2..4]),
        "a recapture is before its release"
    );
    Ss3Tags { mixing, longest, releases, recaptures, rest: numbers }
}

pub struct Ss3Movement {
    /// Season, growth pattern, source, destination, and two ages.
    pub definitions: Matrix,
    /// The lines for young fish and for old, in turn.
    pub parameters: Matrix,
    pub rest: Numbers,
}

pub fn ss3_movement(text: &str) -> Ss3Movement {
    let mut numbers = Numbers::from(text, "n movement definitions");
    let [count] = numbers.wholes();
    numbers.rows(1, 1);
    let definitions = numbers.rows(count, 6);
    assert!(definitions.iter().all(|row| row[4] < row[5]));
    let mut rest = Numbers::from(text, "moveparm a");
    let parameters = rest.rows(2 * count, 14);
    assert!(parameters.iter().all(|line| (line[0]..=line[1]).contains(&line[2])), "a value is outside its bounds");
    Ss3Movement { definitions, parameters, rest }
}

impl Ss3Movement {
    /// The first growth pattern's shares, by source and destination, for young fish or for old.
    pub fn shares(&self, areas: usize, season: usize, seasons: usize, are_old: bool) -> Matrix {
        let mut weights = identity(areas);
        for (definition, lines) in self.definitions.iter().zip(self.parameters.chunks(2)) {
            let value = if are_old && lines[1][2] != -9998.0 { lines[1][2] } else { lines[0][2] };
            if definition[..2] == [season as f64, 1.0] {
                weights[definition[2] as usize - 1][definition[3] as usize - 1] = value.exp() / seasons as f64;
            }
        }
        weights.iter().map(|row| row.iter().map(|weight| weight / row.iter().sum::<f64>()).collect()).collect()
    }
}

pub struct MfclGroup {
    pub region_year_month: [usize; 3],
    pub released: Vec<f64>,
    /// Length at release, fishery, year, month and number.
    pub recaptures: Vec<[usize; 5]>,
}

/// The first length and the width of the bins, and the groups. Every number must be used.
pub fn mfcl_tags(text: &str) -> ([usize; 2], Vec<MfclGroup>) {
    let mut numbers = Numbers::from(text, "");
    let [groups, first, bins, width] = numbers.wholes();
    let rows = numbers.rows(1, groups).remove(0);
    let group = |rows: f64| MfclGroup {
        region_year_month: numbers.wholes(),
        released: numbers.rows(1, bins).remove(0),
        recaptures: (0..rows as usize).map(|_| numbers.wholes()).collect(),
    };
    let groups: Vec<MfclGroup> = rows.into_iter().map(group).collect();
    assert_eq!(numbers.left(), 0);
    let is_an_edge = |length: usize| (length - first).is_multiple_of(width) && length < first + bins * width;
    assert!(groups.iter().flat_map(|group| &group.recaptures).all(|row| is_an_edge(row[0])));
    ([first, width], groups)
}

pub struct MfclMovement {
    /// By period.
    pub coefficients: Matrix,
    /// By period, the first age's shares, turned so that sources are rows.
    pub shares: Vec<Matrix>,
}

/// Every number must be used.
pub fn mfcl_movement(text: &str, periods: usize, regions: usize, pairs: usize, ages: usize) -> MfclMovement {
    let mut numbers = Numbers::from(text, "");
    assert!(numbers.rows(1, periods)[0].iter().zip(1..).all(|(pattern, period)| *pattern == f64::from(period)));
    let coefficients = numbers.rows(periods, pairs);
    let mut of_period = |_| {
        let blocks = numbers.rows(ages * regions, regions);
        (0..regions).map(|from| (0..regions).map(|to| blocks[to][from]).collect()).collect()
    };
    let shares = (0..periods).map(&mut of_period).collect();
    numbers.rows(periods, pairs);
    assert_eq!(numbers.left(), 0);
    MfclMovement { coefficients, shares }
}

fn identity(size: usize) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| f64::from(i == j)).collect()).collect()
}

/// The shares of MULTIFAN-CL's implicit step, by source and destination. `adjacent` has each pair once, from 1.
pub fn mfcl_shares(regions: usize, adjacent: &[(usize, usize)], coefficients: &[f64]) -> Matrix {
    let mut pairs: Vec<_> = adjacent.iter().flat_map(|&(a, b)| [(a - 1, b - 1), (b - 1, a - 1)]).collect();
    pairs.sort();
    let (mut step, mut inverse) = (identity(regions), identity(regions));
    for (&(from, to), coefficient) in pairs.iter().zip(coefficients) {
        step[from][to] -= coefficient;
        step[from][from] += coefficient;
    }
    // Gauss and Jordan's elimination. The diagonal dominates, so it needs no pivoting.
    for pivot in 0..regions {
        let divisor = step[pivot][pivot];
        let [own, own_inverse] =
            [&step, &inverse].map(|rows| rows[pivot].iter().map(|value| value / divisor).collect::<Vec<_>>());
        for row in 0..regions {
            let factor = step[row][pivot] - f64::from(row == pivot);
            step[row].iter_mut().zip(&own).for_each(|(value, own)| *value -= factor * own);
            inverse[row].iter_mut().zip(&own_inverse).for_each(|(value, own)| *value -= factor * own);
        }
    }
    inverse
}

pub fn largest_difference(a: &Matrix, b: &Matrix) -> f64 {
    assert_eq!(a.concat().len(), b.concat().len());
    a.concat().iter().zip(b.concat()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
