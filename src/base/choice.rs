//! Named options, each declared once for the project file, the command line and the window.

/// An option's flag value, label and tooltip.
pub type About = (&'static str, &'static str, &'static str);

/// One of a fixed set of options.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    const ALL: &'static [Self];

    fn about(self) -> About;

    /// The word that the command line takes.
    fn key(self) -> &'static str {
        self.about().0
    }

    /// The name that the window shows.
    fn label(self) -> &'static str {
        self.about().1
    }

    /// What the option means, for tooltips and `--help`.
    fn help(self) -> &'static str {
        self.about().2
    }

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

            fn about(self) -> $crate::base::About {
                match self { $(Self::$variant => ($key, $label, $help),)+ }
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
