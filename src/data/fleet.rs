//! A fleet as the model has it.

use serde::{Deserialize, Serialize};

use super::reporting::SpecialRate;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fleet {
    /// What the fleet's effort file calls it.
    pub file_name: String,
    /// What the fleet's recaptures call it, in capitals.
    pub label: String,
    /// The share of the tags it catches that it reports.
    pub reporting_rate: f64,
    /// A fleet that is left out has no catchability, and its effort and recaptures are not used.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_left_out: bool,
    /// A tag-seeding experiment, with which the reporting rate is estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seeding: Option<Seeding>,
    /// The rates for particular years or programmes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub special_rates: Vec<SpecialRate>,
}

/// Tags that were secretly put in a fleet's catch, and those of them that it reported.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seeding {
    pub planted: u32,
    pub reported: u32,
}

impl Seeding {
    /// The reporting rate and its standard error, with half a tag added to each side so that neither is 0.
    pub fn rate(self) -> [f64; 2] {
        let all = f64::from(self.planted) + 1.0;
        let rate = (f64::from(self.reported) + 0.5) / all;
        [rate, (rate * (1.0 - rate) / all).sqrt()]
    }
}

impl Fleet {
    pub fn new(name: &str) -> Self {
        let label = name.trim().to_uppercase();
        Self {
            file_name: name.into(),
            label,
            reporting_rate: 1.0,
            is_left_out: false,
            seeding: None,
            special_rates: vec![],
        }
    }

    /// Whether the fleet's effort goes by this name.
    pub fn is_called(&self, name: &str) -> bool {
        self.file_name == name || self.file_name.to_uppercase() == name.to_uppercase()
    }

    /// The label, and the effort file's name where that differs: "FJPL (XXPL_SS)".
    pub fn full_name(&self) -> String {
        if self.file_name.eq_ignore_ascii_case(&self.label) {
            self.label.clone()
        } else {
            format!("{} ({})", self.label, self.file_name)
        }
    }
}
