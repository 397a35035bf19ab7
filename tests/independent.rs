//! The likelihood and its gradient on a small invented survey, against the values of an independent model in JAX.
//! `scripts/make-independent-case.py` writes both.

use serde_json::Value;

use crate::common::{Desk, assert_close, number};

#[test]
fn the_likelihood_and_its_gradient_match_the_independent_model_under_each_scheme() {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron independent/domain --seasons 1,7");
    let schemes = desk.read("independent/expected.jsonl");
    assert_eq!(schemes.lines().count(), 6);
    for line in schemes.lines() {
        let expected: Value = serde_json::from_str(line).unwrap();
        let flags = expected["flags"].as_str().unwrap();
        let found = desk.json(&format!("evaluate p.ron --parameters independent/parameters.csv {flags}"));
        for key in ["nll", "predicted_recaptures"] {
            assert_close(number(&found[key]), number(&expected[key]), 1e-10, flags);
        }
        for (row, slope) in expected["gradient"].as_array().unwrap().iter().enumerate() {
            assert_close(number(&found["gradient"][row]), number(slope), 1e-6, format!("{flags}, row {row}"));
        }
    }
}
