//! Whose mail is believed. The rest is stored, and held until the configuration admits it.

use chrono::{DateTime, Utc};
use sbdshore_gateway::{Delivery, Receipt};

use crate::config::Config;
use crate::error::Result;
use crate::store::{Origin, Outcome, Store, Tally};

/// Stores a delivery's receipts and its checkpoint, within the caller's transaction.
pub(crate) fn store_delivery(
    store: &Store,
    config: &Config,
    delivery: &Delivery,
    now: DateTime<Utc>,
    tally: &mut Tally,
) -> Result<()> {
    let source = delivery.source.as_deref();
    let objection = objection(config, source);
    for receipt in &delivery.receipts {
        let origin = Origin { source, objection: objection(receipt) };
        store.add_mail(receipt, &origin, now, tally)?;
        let is_compared = origin.objection.is_none() && !config.listeners.is_empty();
        if let Some(source) = source.filter(|_| is_compared) {
            store.add_traffic(source, receipt, now)?;
        }
    }
    match source.zip(delivery.checkpoint.as_ref()) {
        Some((source, checkpoint)) => store.save_checkpoint(source, checkpoint, now),
        None => Ok(()),
    }
}

/// Why mail from `source` must be held. If that mailbox is gone, any other may admit it. An
/// import is believed, unless it has a signature that is wrong.
pub(super) fn objection<'a>(
    config: &'a Config,
    source: Option<&str>,
) -> impl Fn(&Receipt) -> Option<String> + 'a {
    let mailbox = source.map(|name| config.mailbox(name));
    move |receipt| match mailbox {
        None if receipt.kind.route().is_some() => {
            receipt.check_signature(&config.vendor_keys()).err().map(|fault| fault.to_string())
        }
        None => None,
        // A listener hands over only what it has admitted.
        Some(_) if receipt.kind.route().is_some() => None,
        Some(Some(mailbox)) => mailbox.objection(receipt),
        Some(None) => (config.mailboxes.iter().all(|mailbox| mailbox.objection(receipt).is_some()))
            .then(|| "its mailbox is no longer listed".to_owned()),
    }
}

/// Lets the held sessions through that today's configuration admits.
pub(super) fn admit_held(store: &Store, config: &Config) -> Result<()> {
    store.each_unfiled(Outcome::Held, |held| {
        let Some(mail) = store.mail(held.mail)? else { return Ok(()) };
        match objection(config, mail.source.as_deref())(&mail.receipt) {
            None => store.admit(&held.stored),
            Some(_) => Ok(()),
        }
    })
}
