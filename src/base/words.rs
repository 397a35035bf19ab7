//! Numbers and lists as people write them.

/// A whole number with commas between thousands.
pub fn thousands(value: f64) -> String {
    let digits = format!("{:.0}", value.abs());
    let mut text = String::from(if value <= -0.5 { "-" } else { "" });
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count with its noun: "1 fleet", "3,575 recaptures".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count as f64), if count == 1 { "" } else { "s" })
}

/// A value to so many significant digits, with an exponent only where it is shorter.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.abs().to_string();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent: i32 = scientific.rsplit('e').next().and_then(|text| text.parse().ok()).unwrap_or(0);
    match exponent {
        3..=8 => thousands(value),
        -4..=2 => format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// A round value, such as a tick on an axis, with no trailing zeros.
pub fn round_number(value: f64) -> String {
    let text = significant(value, 4);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let mantissa = if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
    format!("{mantissa}{exponent}")
}

/// A share as a percentage. One that is neither all nor none is never rounded to either.
pub fn percent(share: f64) -> String {
    let is_partial = !(share <= 0.0 || share >= 1.0);
    format!("{}%", if is_partial { ((1000.0 * share).round() / 10.0).clamp(0.1, 99.9) } else { 100.0 * share })
}

/// Someone's text inside a message: quoted, short, and free of control characters.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().count() > LONGEST { "…" } else { "" })
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(thousands(84047.0), "84,047");
        assert_eq!(thousands(-1234567.4), "-1,234,567");
        assert_eq!(significant(0.11049, 3), "0.110");
        assert_eq!(significant(0.09996, 3), "0.100");
        assert_eq!(significant(-12.345, 3), "-12.3");
        assert_eq!(significant(5642.3, 3), "5,642");
        assert_eq!(significant(1.234e-6, 3), "1.23e-6");
        assert_eq!([0.001, 2.5, 100.0, 1e4, 1e-6].map(round_number), ["0.001", "2.5", "100", "10,000", "1e-6"]);
        assert_eq!(quoted("a\u{1b}b"), "\"a?b\"");
    }
}
