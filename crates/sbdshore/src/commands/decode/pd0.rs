//! PD0 files of any size.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result};
use sbdshore_decode::pd0::Reader;

use super::Printer;

/// Prints the file's records as they are read, and returns whether it had any.
pub(super) fn stream(path: &Path, printer: &mut Printer) -> Result<bool> {
    let unreadable = || format!("cannot read {}", path.display());
    let mut file = File::open(path).with_context(unreadable)?;
    let (mut reader, mut buffer) = (Reader::new(), vec![0; 64 << 10]);
    loop {
        let count = match file.read(&mut buffer) {
            Ok(0) => break,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            outcome => outcome.with_context(unreadable)?,
        };
        reader.push(&buffer[..count]).into_iter().try_for_each(|it| printer.print(&it.into()))?;
    }
    let ending = reader.finish();
    ending.readings.into_iter().try_for_each(|it| printer.print(&it.into()))?;
    let found_any = ending.tally.decoded_frames > 0;
    if !found_any {
        tracing::error!(
            "{} has no PD0 data in binary, hex text or PD15: {}",
            path.display(),
            ending.tally
        );
    } else if ending.tally.has_losses() {
        tracing::warn!("{}: {}", path.display(), ending.tally);
    }
    Ok(found_any)
}
