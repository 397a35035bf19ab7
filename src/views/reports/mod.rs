//! Reports, each as one HTML page.

mod check;
mod fit;
mod html;
mod methods;
mod scenarios;

pub use self::check::check_report;
pub use self::fit::fit_report;
