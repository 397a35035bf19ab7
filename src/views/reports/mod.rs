//! Reports, each as one HTML page.

mod check;
mod fit;
mod html;
mod methods;

pub use self::check::check_report;
pub use self::fit::fit_report;
