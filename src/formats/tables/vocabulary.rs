//! What the words of a column's heading mean, in English, French, Spanish, Portuguese and the commissions' shorthand.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use Sense::*;

use super::species::known_species;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sense {
    /// Where in a tag's life, from 0 for its release to 5 for its recapture. A heading that does not say is at 2.
    Stage(u8),
    Date,
    Time,
    Year,
    Month,
    Day,
    /// Makes a day that of the year.
    OfYear,
    Liberty,
    /// Both coordinates.
    Place,
    Quarter,
    Period,
    Lat,
    Lon,
    X,
    Y,
    Minutes,
    Hemisphere,
    Quadrant,
    Grid,
    Fleet,
    Flag,
    Gear,
    Tag,
    Animal,
    Batch,
    /// Makes its heading a name.
    Id,
    /// A name after its noun, and a count before it.
    Number,
    Count,
    Event,
    Species,
    Length,
    Effort,
    /// A measure of effort, with its rank: the best is 0.
    Measure(u8),
    Operation,
    Unit,
    Catch,
    Weight,
    Total,
    /// A word that adds nothing to its heading.
    Filler,
    /// Makes a date that of the record, and not of what it records.
    Bookkeeping,
    /// The column is about something, and is not that thing.
    Veto,
}

pub const RELEASE: u8 = 0;
pub const UNSAID: u8 = 2;
pub const RECAPTURE: u8 = 5;

/// The words of each sense. A word may have two senses.
const WORDS: &[(Sense, &str)] = &[
    (
        Stage(RELEASE),
        "re rel rls release releases released tagging tagged mark marked marking deploy deployed deployment marcado marcaje marquage marcacao liberacion liberados suelta soltura lacher utsatt utsetting merket",
    ),
    (Stage(1), "start first from initial begin debut inicio out"),
    (Stage(3), "capture captured caught catch captura"),
    (Stage(4), "end last to final fin pop popup"),
    (
        Stage(RECAPTURE),
        "rc rec rcp recap recaps recapt recapture recaptured recaptures recov recover recovered recovery recoveries ret return returns returned recaptura recapturas recuperacion recuperation gjenfangst wiederfang",
    ),
    (Date, "date dates datetime timestamp dt fecha datum dato data yyyymm yyyymmdd ym ymd"),
    (Time, "time t hour heure hora hhmm temps tiempo"),
    (Year, "year yr yy yyyy ano anio annee an jahr"),
    (Month, "month mon mo mm mth mnth mes mois monat"),
    (Day, "day dd da dy dia jour"),
    (OfYear, "doy yday jday julian"),
    (Liberty, "liberty libertad liberte large tal dal"),
    (Quarter, "quarter qtr qrt qq q trimestre trim quartal"),
    (Period, "period periodo"),
    (Lat, "lat lati latd latitude latitud lattitude breite"),
    (Lon, "lon long lng longi lond longitude longitud longtitude laenge"),
    (Place, "pos position location loc coordinates coords geometry wkt posicion"),
    (X, "x"),
    (Y, "y"),
    (Minutes, "min mins minutes minutos"),
    (Hemisphere, "hem hemi hemisphere ns ew dir direction"),
    (Quadrant, "quad quadrant cuadrante"),
    (Grid, "rect rectangle statrec csquare cwp grid square squares sq ground cell resolution res"),
    (Fleet, "fleet fishery flota flotte flottille frota pesqueria pecherie"),
    (Flag, "flag country nation nationality bandera pavillon bandeira pais pays"),
    (Gear, "gear method arte engin"),
    (Tag, "tag ct transmitter marca marque ptt platform merkenr"),
    (Animal, "fish animal specimen individual indiv organism track poisson pez"),
    (Batch, "batch cohort lot"),
    (Id, "id code identifier serial ident codigo"),
    (Number, "no nr num number numbers numero nb nbr nombre"),
    (
        Count,
        "n count tags released releases tagged marked liberados marcas recaptures returns recoveries qty quantity cantidad",
    ),
    (Event, "event stage status action evento evenement"),
    (Species, "species sp spp spec especie espece taxon"),
    (Length, "length len fl tl sfl size talla taille longueur comprimento"),
    (Effort, "effort eff esfuerzo esforco aufwand"),
    (Measure(0), "hooks hook hhooks hks anzuelos hamecons anzois"),
    (Measure(1), "days dias jours kwdays"),
    (Measure(2), "sets lances calees hauls tows"),
    (Measure(3), "hours hrs fh horas heures"),
    (Measure(4), "trips viajes marees pots traps skates poles nets"),
    (Measure(5), "boats vessels barcos navires"),
    (Operation, "trip set haul tow vessel boat mmsi ssvid operation logbook"),
    (Unit, "unit units type kind unidad unite tipo"),
    (Catch, "catch catches landings landing landed retained kept yield captura capturas capture captures prises fang"),
    (Weight, "weight wt kg kgs mt tonnes tons lb lbs pounds poids peso toneladas"),
    (Total, "total tot all sum"),
    (
        Filler,
        "of at the in de du la en per name label grp group c w e s deg degree degrees dec decimal utc gmt local most likely mpt mean mid centre center centroid ll cm fork fishing fished sea searched search nominal measured pesca peche",
    ),
    (
        Veto,
        "target sol solution error err sd se var variance uncertainty accuracy precision quality reliability max upper lower cpue rate ratio same since between diff sunrise sunset soak missing lost shed colour color euro euros eur usd price revenue",
    ),
    (
        Bookkeeping,
        "modified update updated created entered entry edited loaded upload uploaded download downloaded imported exported extracted processed published received submitted verified archived activation",
    ),
];

static SENSES: LazyLock<HashMap<&str, Vec<Sense>>> = LazyLock::new(|| {
    let mut senses = HashMap::<_, Vec<_>>::new();
    for &(sense, words) in WORDS {
        words.split(' ').for_each(|word| senses.entry(word).or_default().push(sense));
    }
    senses
});

pub struct ColumnHeading {
    /// The heading's words in lower case, with glued words apart.
    pub words: Vec<String>,
    senses: Vec<Sense>,
    pub species: Option<Arc<str>>,
    /// How many of its words mean nothing here.
    pub strangers: usize,
}

impl ColumnHeading {
    pub fn new(text: &str) -> Self {
        let words: Vec<String> = runs(text).into_iter().flat_map(|run| unglue(&run).unwrap_or(vec![run])).collect();
        Self::of_words(words)
    }

    pub fn of_words(words: Vec<String>) -> Self {
        let senses = words.iter().filter_map(|word| SENSES.get(word.as_str())).flatten().copied().collect();
        let is_stranger = |word: &&String| !is_word(word) && !word.starts_with(|c: char| c.is_ascii_digit());
        let strangers = words.iter().filter(is_stranger).count();
        let species = words.iter().find_map(|word| known_species(word)).map(Arc::from);
        Self { words, senses, species, strangers }
    }

    pub fn has(&self, sense: Sense) -> bool {
        self.senses.contains(&sense)
    }

    pub fn says(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    /// Whether it has every word of a label.
    pub fn bears(&self, label: &str) -> bool {
        label.to_lowercase().split(' ').all(|word| self.says(word))
    }

    pub fn says_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.says(word))
    }

    pub fn comes_before(&self, first: Sense, second: &[Sense]) -> bool {
        let mut before = self.senses.iter().take_while(|sense| !second.contains(sense));
        second.iter().any(|&sense| self.has(sense)) && before.any(|&sense| sense == first)
    }

    /// Whether the heading has nothing but these senses, its stage and fillers.
    pub fn has_only(&self, senses: &[Sense]) -> bool {
        self.strangers == 0
            && self.senses.iter().all(|sense| matches!(sense, Stage(_) | Filler | Place) || senses.contains(sense))
    }

    pub fn measure(&self) -> Option<u8> {
        self.senses.iter().find_map(|sense| if let Measure(rank) = sense { Some(*rank) } else { None })
    }

    /// Where in a tag's life the heading puts its column. "Tag", a 0 or a 2 hint at it, if no word says.
    pub fn stage(&self) -> u8 {
        let stages = self.senses.iter().filter_map(|sense| if let Stage(stage) = sense { Some(*stage) } else { None });
        let said = stages.max_by_key(|&stage| (stage == RECAPTURE, stage == RELEASE));
        let is_early = self.has(Tag) || self.says("0");
        let unnumbered = if is_early { 1 } else { UNSAID };
        said.unwrap_or(if self.says("2") { 4 } else { unnumbered })
    }

    /// Whether it says that a tag was let go or came back. Gear is deployed too.
    pub fn is_of_tag_life(&self) -> bool {
        matches!(self.stage(), RELEASE | RECAPTURE) && !self.says_any(&["deploy", "deployed", "deployment"])
    }

    pub fn is_stage(&self) -> bool {
        matches!(self.stage(), RELEASE | RECAPTURE) && self.words.len() <= 3
    }

    /// Whether this could be a heading in a table of records.
    pub fn is_known(&self) -> bool {
        self.words.len() <= 8
            && self.strangers <= 2
            && (self.species.is_some()
                || self.senses.iter().any(|&s| ![Filler, Veto, Bookkeeping, Liberty].contains(&s)))
    }
}

pub fn is_word(word: &str) -> bool {
    SENSES.contains_key(word) || known_species(word).is_some()
}

/// Whether a word is in a list that spaces separate, in any letter case.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

/// A letter in lower case and without its accent.
pub fn plain(letter: char) -> char {
    let letter = letter.to_lowercase().next().unwrap_or(letter);
    let bare = [("àáâãäå", 'a'), ("ç", 'c'), ("èéêë", 'e'), ("ìíîï", 'i'), ("ñ", 'n'), ("òóôõö", 'o'), ("ùúûü", 'u')];
    if letter.is_ascii() {
        letter
    } else {
        bare.iter().find(|(with, _)| with.contains(letter)).map_or(letter, |pair| pair.1)
    }
}

/// Runs of letters and of digits. A capital after a small letter starts another.
fn runs(text: &str) -> Vec<String> {
    let mut runs = Vec::<String>::new();
    let mut last = ' ';
    for letter in text.chars().take(120) {
        let goes_on = last.is_alphanumeric()
            && last.is_numeric() == letter.is_numeric()
            && !(last.is_lowercase() && letter.is_uppercase());
        match runs.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(run) if goes_on => run.push(plain(letter)),
            _ => runs.push(plain(letter).into()),
        }
        last = letter;
    }
    runs
}

/// Splits "geargrpcode" into the fewest known words. Short words would make up almost anything, so most must be long.
fn unglue(run: &str) -> Option<Vec<String>> {
    if is_word(run) || !run.is_ascii() || run.len() > 30 {
        return None;
    }
    let mut best: Vec<Option<Vec<&str>>> = vec![Some(vec![])];
    for end in 1..=run.len() {
        let extended = (0..end)
            .filter(|&start| is_word(&run[start..end]))
            .filter_map(|start| Some([&best[start].as_ref()?[..], &[&run[start..end]]].concat()));
        best.push(extended.min_by_key(Vec::len));
    }
    let words = best.pop()??;
    let is_affix = |(i, word): (usize, &&str)| match word.len() {
        1 => (i == 0 && *word == "n") || (i + 1 == words.len() && ["c", "x", "y"].contains(word)),
        2 => ["re", "rc", "id", "no", "nb", "dd", "kg", "mt", "fl", "ct"].contains(word),
        _ => true,
    };
    (words.iter().enumerate().all(is_affix) && words.iter().any(|word| word.len() >= 3))
        .then(|| words.iter().map(|&word| word.into()).collect())
}
