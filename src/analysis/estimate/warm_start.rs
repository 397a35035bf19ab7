//! The curvature that a fit ended with, which takes the next fit to its minimum in far fewer steps.
//!
//! It only saves time. So it is kept to two digits, is never compared, and is passed over if it cannot be read.

use std::sync::Arc;

use faer::{Mat, Side};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::model::ParameterKey;

/// The most parameters for which a warm start is stored. More would bloat the project file.
const MOST_STORED: usize = 200;
/// The length of the checksum of the parameters' keys, in 16-bit words.
const CHECKSUM_WORDS: usize = 4;

/// A checksum of the keys, and then the rows of a Cholesky factor, so that no rounding can make the matrix indefinite.
/// Each number is the upper half of a single-precision one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct WarmStart(Arc<[u16]>);

/// Stored checksums are of this text, in which a `ParameterKey` is called `Key`, so it must never change.
fn checksum_text(keys: &[ParameterKey]) -> String {
    format!("{keys:?}").replace("ParameterKey", "Key")
}

fn checksum(keys: &[ParameterKey]) -> [u16; CHECKSUM_WORDS] {
    let sum = Sha256::digest(checksum_text(keys));
    std::array::from_fn(|i| u16::from_be_bytes([sum[2 * i], sum[2 * i + 1]]))
}

fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

impl WarmStart {
    pub fn new(keys: &[ParameterKey], hessian: &Mat<f64>) -> Self {
        // A parameter that nothing informs has a row of zeros.
        let ridge = Mat::from_fn(keys.len(), keys.len(), |i, j| {
            hessian[(i, j)] + if i == j { 1e-10 * (1.0 + hessian[(i, i)]) } else { 0.0 }
        });
        let Ok(factors) = ridge.llt(Side::Lower) else { return Self::default() };
        let entries = (0..keys.len()).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|at| factors.L()[at] as f32);
        let words = entries.map(|entry| (entry.to_bits().saturating_add(0x8000) >> 16) as u16);
        Self(checksum(keys).into_iter().chain(words).collect())
    }

    /// The Hessian, L Lᵀ, if the warm start is of just these parameters.
    pub fn hessian(&self, keys: &[ParameterKey]) -> Option<Mat<f64>> {
        let entries = self.0.strip_prefix(&checksum(keys)).filter(|entries| entries.len() == triangle(keys.len()))?;
        let entry = |i, j| if j <= i { f32::from_bits(u32::from(entries[triangle(i) + j]) << 16).into() } else { 0.0 };
        let factor = Mat::<f64>::from_fn(keys.len(), keys.len(), entry);
        factor.is_all_finite().then(|| &factor * factor.transpose())
    }

    pub fn is_not_stored(&self) -> bool {
        !(1..=CHECKSUM_WORDS + triangle(MOST_STORED)).contains(&self.0.len())
    }
}

impl PartialEq for WarmStart {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl From<WarmStart> for String {
    fn from(warm_start: WarmStart) -> Self {
        warm_start.0.iter().map(|word| format!("{word:04x}")).collect()
    }
}

impl From<String> for WarmStart {
    fn from(text: String) -> Self {
        let words = text.as_bytes().chunks(4).map(|digits| u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
        Self(words.collect::<Option<_>>().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Quantity;

    #[test]
    fn the_text_of_the_stored_checksum_never_changes() {
        let text = "[Key { name: M, fleet: None, season: None, region: None, weight: None, part: None }]";
        assert_eq!(checksum_text(&[ParameterKey::plain(Quantity::M)]), text);
    }

    #[test]
    fn it_comes_back_to_two_digits_for_the_same_parameters_only() {
        let keys = [Quantity::M, Quantity::Size].map(ParameterKey::plain);
        let hessian = faer::mat![[4e6, -30.0], [-30.0, 0.002]];
        let text = String::from(WarmStart::new(&keys, &hessian));
        let back = WarmStart::from(text.clone()).hessian(&keys).unwrap();
        assert!([(0, 0), (1, 0), (1, 1)].into_iter().all(|at| (back[at] / hessian[at] - 1.0).abs() < 0.01));
        assert!(WarmStart::from(text.clone()).hessian(&[keys[1], keys[0]]).is_none());
        let damaged =
            [text[..text.len() - 4].into(), text.replace('4', "é"), format!("{}7f80", &text[..text.len() - 4])];
        assert!(damaged.into_iter().all(|text: String| WarmStart::from(text).hessian(&keys).is_none()));
    }
}
