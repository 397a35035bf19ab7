//! Amounts, with either decimal mark and any mark for thousands.

use super::reading::Decimal;

impl Decimal {
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }
}

/// Whether `mark` cuts a number's whole part into thousands, as in 12,345 and India's 1,23,456, but not in 0,125.
fn is_grouped(whole: &str, mark: char) -> bool {
    let digits = |group: &str, lengths: std::ops::RangeInclusive<usize>| {
        lengths.contains(&group.len()) && group.bytes().all(|b| b.is_ascii_digit())
    };
    let Some((head, last)) = whole.trim_start_matches(['-', '+']).rsplit_once(mark) else { return false };
    let mut groups = head.split(mark);
    groups.next().is_some_and(|first| digits(first, 1..=3) && !first.starts_with('0'))
        && groups.all(|group| digits(group, 2..=3))
        && digits(last, 3..=3)
}

/// Reads a number. The mark other than `decimal` is for thousands where it could be, and is otherwise decimal too.
pub fn amount(cell: &str, decimal: Decimal) -> Option<f64> {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.abs() < 1e30);
    if let Some(value) = finite(cell).filter(|_| decimal == Decimal::Point) {
        return Some(value);
    }
    let (mark, other) = decimal.marks();
    let mut text = cell.replace('\u{2212}', "-");
    let whole = text.split(mark).next().unwrap_or_default();
    let separators = [other, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];
    if let Some(thousands) = separators.into_iter().find(|&separator| is_grouped(whole, separator)) {
        text = text.replace(thousands, "");
    }
    finite(&text.replace(',', "."))
}

/// Whether a value is -999 or its like, which stand for no value.
pub fn is_sentinel(value: f64) -> bool {
    [-9.0, -99.0, -99.9, -999.0, -999.9, -9999.0, -99999.0].contains(&value)
}

/// The decimal mark that a number can only have. The error is that 1,234 or 1.234 could have either.
pub fn evidence(cell: &str) -> Option<Result<Decimal, ()>> {
    let last = cell.rfind(['.', ','])?;
    let is_number = cell.chars().all(|c| c.is_ascii_digit() || ".,-+eE '\u{a0}\u{202f}\u{2212}".contains(c));
    let (shown, other) =
        if cell.as_bytes()[last] == b'.' { (Decimal::Point, Decimal::Comma) } else { (Decimal::Comma, Decimal::Point) };
    match (is_grouped(cell, shown.marks().0), cell.matches(shown.marks().0).count()) {
        _ if !is_number => None,
        (true, 1) => Some(Err(())),
        (true, _) => Some(Ok(other)),
        (false, count) => (count == 1).then_some(Ok(shown)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_mark_gives_the_same_amount() {
        for cell in ["1234567.5", "1,234,567.5", "1 234 567.5", "1'234'567.5", "12,34,567.5", "1.2345675e6"] {
            let swapped = cell.replace('.', "_").replace(',', ".").replace('_', ",");
            let amounts = [amount(cell, Decimal::Point), amount(&swapped, Decimal::Comma)];
            assert_eq!(amounts, [Some(1234567.5); 2], "{cell}");
            assert_eq!([evidence(cell), evidence(&swapped)], [Some(Ok(Decimal::Point)), Some(Ok(Decimal::Comma))]);
        }
        let amounts = ["1,234", "0,125", "1,2,3", "12 3", "inf"].map(|cell| amount(cell, Decimal::Point));
        assert_eq!(amounts, [Some(1234.0), Some(0.125), None, None, None]);
        assert_eq!(["1,234", "12", "1.2.2020"].map(evidence), [Some(Err(())), None, None]);
    }
}
