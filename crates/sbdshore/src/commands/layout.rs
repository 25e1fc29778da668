//! `layout`: the built-in layouts.

use std::io::Write;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sbdshore_decode::layout::BuiltIn;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// List the built-in layouts, and say which were checked on real messages
    List,
    /// Print a built-in layout, to start your own from
    Show {
        /// Its name, as `layout list` gives it
        #[arg(value_name = "NAME", ignore_case = true, value_parser = names())]
        layout: BuiltIn,
    },
}

fn names() -> impl TypedValueParser<Value = BuiltIn> {
    let names = PossibleValuesParser::new(BuiltIn::ALL.iter().map(|layout| layout.name));
    names.try_map(|name| BuiltIn::named(&name).ok_or("no such layout"))
}

pub(crate) fn run(command: &Command) -> Result<()> {
    match command {
        Command::Show { layout } => std::io::stdout().write_all(layout.text.as_bytes())?,
        Command::List => {
            for BuiltIn { name, device, checked_on, .. } in BuiltIn::ALL {
                say!("{name:<16} {device:<36} checked on {checked_on}");
            }
        }
    }
    Ok(())
}
