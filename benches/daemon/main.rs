//! The daemon's writes to flash, its latency beside a floor, its cost at scale, and its memory.
//!
//! Prints Markdown tables. The arguments name the parts to run; see `scripts/bench`.

#[path = "../../tests/support/mod.rs"]
mod support;

mod flash;
mod floor;
mod footprint;
mod latency;
mod rig;
mod scale;

fn main() {
    let mut parts: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    if parts.is_empty() {
        parts = ["flash", "latency", "scale", "footprint"].map(String::from).into();
    }
    for part in parts {
        match part.as_str() {
            "floor" => return floor::serve(),
            "flash" => flash::run(),
            "latency" => latency::run(),
            "scale" => scale::run(),
            "footprint" => footprint::run(),
            "endurance" => scale::endurance(),
            _ => panic!("no benchmark is named {part}"),
        }
        println!();
    }
}
