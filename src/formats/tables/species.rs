//! Species by their three-letter codes in the FAO's ASFIS list.

/// The species that tagging and commissions' tables most often hold, each with the words that name it.
const SPECIES: [(&str, &[&str]); 31] = [
    ("SKJ", &["skipjack", "katsuwonus", "listado", "listao", "barrilete"]),
    ("YFT", &["yellowfin", "albacares", "rabil"]),
    ("BET", &["bigeye", "obesus", "patudo"]),
    ("ALB", &["albacore", "alalunga", "germon"]),
    ("SBF", &["sbt", "maccoyii"]),
    ("BFT", &[]),
    ("PBF", &[]),
    ("SWO", &["swordfish", "xiphias"]),
    ("BUM", &[]),
    ("BLM", &[]),
    ("MLS", &[]),
    ("WHM", &[]),
    ("SAI", &[]),
    ("SFA", &[]),
    ("BKJ", &[]),
    ("BLF", &[]),
    ("LTA", &[]),
    ("KAW", &["kawakawa"]),
    ("FRI", &[]),
    ("WAH", &["wahoo"]),
    ("DOL", &["mahimahi", "dolphinfish"]),
    ("BSH", &[]),
    ("COD", &["morhua"]),
    ("HAD", &["haddock"]),
    ("PLE", &["plaice"]),
    ("HER", &["herring"]),
    ("MAC", &["mackerel"]),
    ("SAB", &["sablefish"]),
    ("TOA", &["mawsoni"]),
    ("TOP", &["eleginoides"]),
    ("OTH", &["other", "others", "otros"]),
];

/// The code that a word in lower case is or names.
pub fn known_species(word: &str) -> Option<&'static str> {
    SPECIES.iter().find(|(code, names)| code.eq_ignore_ascii_case(word) || names.contains(&word)).map(|(code, _)| *code)
}

/// "Skipjack tuna" is SKJ. A name with any other word in it, such as "black skipjack", is only put in capitals.
pub fn species_code(name: &str) -> String {
    const PLAIN: [&str; 6] = ["tuna", "thunnus", "pelamis", "gladius", "gadus", "dissostichus"];
    let lower = name.to_lowercase();
    let mut words =
        lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty() && !PLAIN.contains(word));
    let only = words.next().filter(|_| words.next().is_none());
    only.and_then(known_species).map_or_else(|| name.trim().to_uppercase(), String::from)
}
