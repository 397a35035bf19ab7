//! The name of every view, as a project saves it. `views` declares what each one is.

use crate::base::About;

/// What a view is. Each name below has a marker type, and the program does not compile until that has this trait.
pub trait Declaration<View> {
    const ABOUT: About;
    const VIEW: View;
}

/// Declares an enum of names, in the order in which they are offered and shown, and a module of their markers.
macro_rules! panes {
    ($(#[$meta:meta])* $name:ident in $markers:ident { $($variant:ident,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $($variant,)+
        }

        pub mod $markers {
            $(pub struct $variant;)+
        }

        impl $name {
            pub const NAMES: &[Self] = &[$(Self::$variant,)+];

            pub fn declaration<View>(self) -> (About, View) where $($markers::$variant: Declaration<View>,)+ {
                match self { $(Self::$variant => ($markers::$variant::ABOUT, $markers::$variant::VIEW),)+ }
            }
        }
    };
}

panes! {
    /// A view of the Explore workspace.
    Pane in pane {
        Density,
        Residents,
        Migrants,
        Movement,
        Field,
        Preference,
        Ensemble,
        Smoothing,
        Tracks,
        Cloud,
        Fishing,
        RawBiomass,
        Biomass,
        HalfLife,
        Displacement,
WhatIf,
MixingMap,
Regions,
        Imagined,
        Triangles,
        Residuals,
        Influence,
        Peclet,
        Returns,
        Attrition,
        ResidualsByMonth,
        Qq,
        OneStep,
        TotalBiomass,
        Exchange,
        Catchers,
WhatIfChanges,
WhatIfCompared,
Matrices,
Mixing,
        Correlations,
        Profile,
        Curves,
        Importance,
        Histograms,
        CovariateHistograms,
        NetworkOutputs,
        Starts,
        Regional,
        History,
    }
}

panes! {
    /// A view of the data alone.
    CheckPane in check_pane {
        CpueRatio,
        Effort,
        Catch,
        Tags,
        CatchEffort,
        Cpue,
        Site,
        CatchShares,
    }
}

panes! {
    /// A view of a planned experiment.
    DesignPane in design_pane {
        Plan,
        Gain,
        Returns,
        Precision,
        Plans,
        Scenarios,
        Interaction,
        Estimates,
        Bias,
        Scatter,
        Coverage,
    }
}

panes! {
    /// A view of series and samples.
    StockPane in stock_pane {
        Kriged,
        Variance,
        LagMap,
        Forecast,
        Skill,
        Weights,
        Network,
        Comparison,
        Samples,
        Variogram,
        Validation,
        Flags,
        Landings,
        Stock,
        Growth,
        Density,
        Starts,
        Scale,
        Lags,
        IndexLags,
        Spectrum,
    }
}

/// A view of any workspace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum AnyPane {
    Explore(Pane),
    Check(CheckPane),
    Design(DesignPane),
    Stock(StockPane),
}
