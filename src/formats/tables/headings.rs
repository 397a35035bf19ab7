//! A table's headings in the light of each other, which shows what none shows alone.

use std::collections::HashSet;

use super::species::known_species;
use super::vocabulary::{ColumnHeading, Sense, is_among, is_word};

/// Words that are seldom part of any other, and so are split from whatever they are glued to.
const STEMS: [&str; 11] =
    ["hours", "hook", "effort", "rectangle", "latitude", "longitude", "date", "year", "tagno", "tagid", "tagnum"];

const NOT_SPECIES: &str =
    "avg average gross net live round whole dressed gutted green processed estimated bait ice sample sampled crew tuna";

pub fn of(names: &[String]) -> Vec<ColumnHeading> {
    let mut words: Vec<Vec<String>> = names.iter().map(|name| ColumnHeading::new(&respelt(name)).words).collect();
    split_stems(&mut words);
    spell_out_dates(&mut words);
    words.iter_mut().for_each(|own| name_animals(own));
    let mut headings: Vec<ColumnHeading> = words.into_iter().map(ColumnHeading::of_words).collect();
    find_species(&mut headings);
    headings
}

/// The commissions write a species in capitals and what follows in small letters, as in BETmt and YFTfs.
fn respelt(name: &str) -> String {
    // ICES's StatRec is a rectangle, and no recapture.
    let name = &name.replace("StatRec", "statrec");
    let rest = name.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
    let code = &name[..name.len() - rest.len()];
    let is_suffix =
        ["n", "mt", "kg"].contains(&rest) || (rest.len() == 2 && known_species(&code.to_lowercase()).is_some());
    if (3..=4).contains(&code.len()) && is_suffix { format!("{code} {rest}") } else { name.into() }
}

/// Splits unknown words such as TDATE, and TLATDD where a TLONGDD shows that its "lat" is no accident.
fn split_stems(headings: &mut [Vec<String>]) {
    let all: HashSet<String> = headings.iter().map(|words| words.concat()).collect();
    let twins = [("lat", "long"), ("lat", "lon"), ("lat", "lng"), ("long", "lat"), ("lon", "lat"), ("lng", "lat")];
    for words in headings {
        let whole = words.concat();
        let twinned =
            twins.into_iter().find(|(own, twin)| whole.contains(own) && all.contains(&whole.replacen(own, twin, 1)));
        let split = |word: &String| {
            let stems = STEMS.into_iter().chain(twinned.map(|(own, _)| own)).filter(|_| !is_word(word));
            let Some(parts) = stems.filter_map(|stem| word.split_once(stem).map(|(a, b)| [a, stem, b])).next() else {
                return vec![word.clone()];
            };
            ColumnHeading::new(&parts.join(" ")).words
        };
        *words = words.iter().flat_map(split).collect();
    }
}

/// "Shark ID" is an animal's, though "Shark" alone may be a catch.
fn name_animals(words: &mut [String]) {
    if let [noun, id] = words
        && is_among(noun, "shark turtle seal whale dolphin bird crab lobster ray eel salmon tuna unique")
        && is_among(id, "id name")
    {
        *noun = "animal".into();
    }
}

/// y, m and d are a date where all three are there.
fn spell_out_dates(headings: &mut [Vec<String>]) {
    const LETTERS: [(&str, &str); 3] = [("y", "year"), ("m", "month"), ("d", "day")];
    let all: HashSet<Vec<String>> = headings.iter().cloned().collect();
    for words in headings {
        let letter = |word: &String| LETTERS.iter().find(|(letter, _)| letter == word);
        let Some((i, (_, spelt))) = words.iter().enumerate().find_map(|(i, word)| Some((i, letter(word)?))) else {
            continue;
        };
        let is_there = |word: &str| all.contains(&[&words[..i], &[word.to_owned()], &words[i + 1..]].concat());
        if LETTERS.iter().all(|(letter, spelt)| is_there(letter) || is_there(spelt)) {
            words[i] = (*spelt).into();
        }
    }
}

/// Beside LE_KG_COD, the unknown word in LE_KG_ANE is a species too.
fn find_species(headings: &mut [ColumnHeading]) {
    let without = |heading: &ColumnHeading, i: usize| (i, [&heading.words[..i], &heading.words[i + 1..]].concat());
    let shape =
        |own: &ColumnHeading| Some(without(own, own.words.iter().position(|word| known_species(word).is_some())?));
    let is_of_catch = |heading: &&ColumnHeading| {
        heading.words.len() > 1 && heading.measure().is_none() && !heading.has(Sense::Effort)
    };
    let shapes: HashSet<_> = headings.iter().filter(is_of_catch).filter_map(shape).collect();
    for heading in headings.iter_mut().filter(|heading| heading.species.is_none()) {
        let is_code = |word: &str| {
            word.len() >= 3 && word.chars().all(char::is_alphabetic) && !is_word(word) && !is_among(word, NOT_SPECIES)
        };
        if let Some(i) =
            (0..heading.words.len()).find(|&i| is_code(&heading.words[i]) && shapes.contains(&without(heading, i)))
        {
            heading.species = Some(heading.words[i].to_uppercase().into());
            heading.strangers = heading.strangers.saturating_sub(1);
        }
    }
}

/// What tells each of some headings from the rest, in capitals: PS and PL, of "PS effort" and "PL effort".
pub fn labels(headings: &[&ColumnHeading]) -> Vec<String> {
    let label = |own: &&ColumnHeading| {
        let is_shared = |word: &str| headings.len() > 1 && headings.iter().all(|other| other.says(word));
        let words: Vec<&str> = own.words.iter().map(String::as_str).filter(|word| !is_shared(word)).collect();
        if words.is_empty() { own.words.join(" ") } else { words.join(" ") }.to_uppercase()
    };
    headings.iter().map(label).collect()
}
