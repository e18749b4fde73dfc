//! The daemon's latency beside a floor, its cost at scale, its memory and its rest.
//!
//! Prints Markdown tables. An argument picks one: `latency`, `scale` or `footprint`.

#[path = "../../tests/support/mod.rs"]
mod support;

mod floor;
mod footprint;
mod latency;
mod rig;
mod scale;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    let parts =
        [("latency", latency::run as fn()), ("scale", scale::run), ("footprint", footprint::run)];
    match arguments.first().map(String::as_str) {
        Some("floor") => floor::serve(),
        wanted => {
            for (_, run) in parts.iter().filter(|(name, _)| wanted.unwrap_or(name) == *name) {
                run();
                println!();
            }
        }
    }
}
