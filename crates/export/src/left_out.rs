//! Tells of the parts of an ADCP's ensembles that no export holds.

use std::collections::BTreeSet;

use sbdshore_decode::pd0::Ensemble;
use sbdshore_observations::adcp;

use crate::Notes;

#[derive(Default)]
pub(crate) struct LeftOut {
    block_ids: BTreeSet<u16>,
    impossible_fixes: usize,
}

impl LeftOut {
    pub(crate) fn note(&mut self, ensemble: &Ensemble) {
        self.block_ids.extend(&ensemble.other_block_ids);
        let is_impossible = ensemble.fix().is_some() && adcp::fix_of(ensemble).is_none();
        self.impossible_fixes += usize::from(is_impossible);
    }

    pub(crate) fn tell(self, notes: &mut Notes) {
        if !self.block_ids.is_empty() {
            let ids: Vec<_> = self.block_ids.iter().map(|id| format!("{id:#06x}")).collect();
            notes.push(format!("PD0 blocks that are not decoded are left out: {}", ids.join(", ")));
        }
        if self.impossible_fixes > 0 {
            let count = self.impossible_fixes;
            notes.push(format!("fixes at 0, 0 or off the Earth are left out: {count}"));
        }
    }
}
