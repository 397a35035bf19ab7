//! Named options, each declared once for the project file, the command line and the window.

/// One of a fixed set of options.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    const ALL: &'static [Self];

    /// The word that the command line takes.
    fn key(self) -> &'static str;
    /// The name that the window shows.
    fn label(self) -> &'static str;
    /// What it means, for tooltips and `--help`.
    fn help(self) -> &'static str;

    fn from_key(key: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|option| option.key().eq_ignore_ascii_case(key))
    }
}

/// Declares an enum of `Variant = (key, label, help)` whose first variant is the default.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = ($key:literal, $label:literal, $help:literal),)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $(#[doc = $help] $variant,)+
        }

        impl $crate::base::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)+];

            fn key(self) -> &'static str {
                match self { $(Self::$variant => $key,)+ }
            }

            fn label(self) -> &'static str {
                match self { $(Self::$variant => $label,)+ }
            }

            fn help(self) -> &'static str {
                match self { $(Self::$variant => $help,)+ }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                <Self as $crate::base::Choice>::ALL[0]
            }
        }
    };
}
pub(crate) use choice;
