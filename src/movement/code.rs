//! Adam and Sibert's names for their networks, such as UV632B5-D631B4-MQ.

use std::fmt;

use super::Diffusion;
use super::drivers::{Drivers, Drives, Form, Input};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::BuiltIn;

/// The inputs and hidden units of the network for u and v, and of any for D.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Code([usize; 2], Option<[usize; 2]>);

impl Code {
    pub fn of(drivers: &Drivers, diffusion: Diffusion) -> Self {
        let net = |what, i: usize| [drivers.driving(what).count(), drivers.paper.hidden[i]];
        Self(net(Drives::Advection, 0), (diffusion == Diffusion::Varying).then(|| net(Drives::Diffusion, 1)))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let net = |part: &str, prefix: &str, outputs: usize| {
            let (layers, biases) = part.strip_prefix(prefix)?.split_once('B')?;
            // The inputs may run to two digits.
            let layers: usize = layers.parse().ok()?;
            let [inputs, hidden] = [layers / 100, layers / 10 % 10];
            let is_sound = inputs > 0 && hidden > 0 && layers % 10 == outputs && biases.parse() == Ok(hidden + outputs);
            is_sound.then_some([inputs, hidden])
        };
        let upper = text.trim().to_uppercase();
        let code = match upper.trim_end_matches("-MQ").split('-').collect::<Vec<_>>()[..] {
            [uv] => net(uv, "UV", 2).map(|uv| Self(uv, None)),
            [uv, d] => net(uv, "UV", 2).zip(net(d, "D", 1)).map(|(uv, d)| Self(uv, Some(d))),
            _ => None,
        };
        code.ok_or_else(|| {
            let remedy = "Write smooth, transfer, paper, or a code such as UV632B5-D631B4-MQ: inputs, hidden units and outputs (2 for UV, 1 for D), and after B the sum of the last two";
            Problem::new(format!("{} names no network", quoted(text)), remedy)
        })
    }

    pub fn has_one_diffusion(self) -> bool {
        self.1.is_none()
    }

    /// Makes this the drivers' network. If no covariates were chosen for it, and those ticked are not as many as it
    /// takes, it gets built-in ones.
    pub fn apply(self, drivers: &mut Drivers, diffusion: Diffusion, are_chosen: bool) -> Result<()> {
        use BuiltIn::*;
        const USUAL: [BuiltIn; 7] = [Month, Lat, Lon, Depth, Topography, Year, LandDistance];
        let Self(uv, d) = self;
        let wanted = Self(uv, d.filter(|_| diffusion == Diffusion::Varying));
        drivers.form = Form::Paper;
        drivers.paper.hidden = [uv[1], d.map_or(drivers.paper.hidden[1], |d| d[1])];
        if !are_chosen && Self::of(drivers, diffusion) != wanted {
            let [for_uv, for_d] = [uv[0], d.unwrap_or(uv)[0]];
            let drives = |i: usize| match (i < for_uv, i < for_d) {
                (_, false) => Drives::Advection,
                (false, true) => Drives::Diffusion,
                (true, true) => Drives::Both,
            };
            let input = |(i, covariate)| Input { drives: drives(i), ..Input::built_in(covariate) };
            drivers.inputs = (0..for_uv.max(for_d)).zip(USUAL).map(input).collect();
        }
        match Self::of(drivers, diffusion) {
            found if found == wanted => Ok(()),
            found => Err(Problem::new(
                format!("the covariates make the network {found}, and not {wanted}"),
                "Name as many for each network as the code's first digit",
            )),
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [inputs, hidden] = self.0;
        write!(f, "UV{inputs}{hidden}2B{}", hidden + 2)?;
        if let Some([inputs, hidden]) = self.1 {
            write!(f, "-D{inputs}{hidden}1B{}", hidden + 1)?;
        }
        write!(f, "-MQ")
    }
}
