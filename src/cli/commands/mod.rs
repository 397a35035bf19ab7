//! One file for each command, or for a few that go together.

pub mod answer;
pub mod assessment;
pub mod biomass;
pub mod check;
pub mod create;
pub mod data;
pub mod design;
pub mod field_facts;
pub mod fields;
pub mod fits;
pub mod fitting;
pub mod inspect;
pub mod layouts;
pub mod plan;
pub mod plot;
pub mod regions;
pub mod share;
pub mod species;
pub mod stock;
pub mod table_facts;
pub mod what_if;
pub mod zones;
