//! `alert test`. A running daemon sends it, since its user, its secrets and systemd's limits on it
//! are not those of whoever asks.

use std::time::{Duration, Instant};

use super::policy::{Event, Message};
use super::send;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::os::lock::daemon_is_running;
use crate::status::Level;
use crate::store::{AlertTest, ChannelTest, Store};

const HEARTBEAT: &str = "heartbeat";
const POLL: Duration = Duration::from_millis(50);
/// The daemon may be waiting for an alert's command to end.
const PATIENCE: Duration = Duration::from_secs(90);

/// Sends a test over each channel, and one heartbeat.
pub fn test(config: &Config) -> Vec<ChannelTest> {
    if !daemon_is_running(&config.data_dir) {
        return send_tests(config, |_| true);
    }
    match ask_daemon(config) {
        Ok(mut tests) => {
            tracing::info!(
                "the running daemon has sent the test, with the configuration that it has loaded"
            );
            let own =
                send_tests(config, |channel| tests.iter().all(|test| test.channel != channel));
            for ChannelTest { channel, .. } in &own {
                tracing::warn!("the daemon has not loaded {channel}, so this command has tried it");
            }
            tests.extend(own);
            tests
        }
        Err(error) => {
            tracing::warn!(
                "this command sends the test, which may go otherwise for the daemon: {error}"
            );
            send_tests(config, |_| true)
        }
    }
}

fn ask_daemon(config: &Config) -> Result<Vec<ChannelTest>> {
    let store = Store::open(&config.data_dir)?;
    store.set_alert_test(&AlertTest::Asked)?;
    let deadline = Instant::now() + PATIENCE;
    loop {
        let is_running = daemon_is_running(&config.data_dir);
        match store.alert_test()? {
            AlertTest::Done(tests) => return Ok(tests),
            AlertTest::Asked if is_running && Instant::now() < deadline => {}
            AlertTest::Begun if is_running => {}
            _ => {
                store.set_alert_test(&AlertTest::NotAsked)?;
                return Err(Error::Refused("the daemon does not answer".to_owned()));
            }
        }
        std::thread::sleep(POLL);
    }
}

/// The daemon's part.
pub(super) fn answer(store: &Store, config: &Config) -> Result<()> {
    if store.alert_test()? != AlertTest::Asked {
        return Ok(());
    }
    store.set_alert_test(&AlertTest::Begun)?;
    store.set_alert_test(&AlertTest::Done(send_tests(config, |_| true)))
}

fn send_tests(config: &Config, is_wanted: impl Fn(&str) -> bool) -> Vec<ChannelTest> {
    let message = Message {
        event: Event::Test,
        level: Level::Ok,
        key: "test".to_owned(),
        subject: "TEST: sbdshore can reach you".to_owned(),
        body: "Nothing is wrong. `sbdshore alert test` sent this.".to_owned(),
    };
    let mut tests = Vec::new();
    for channel in config.all_channels().into_iter().filter(|it| is_wanted(&it.to_string())) {
        let fault = send::message(config, channel, &message).err().map(|failure| failure.cause);
        tests.push(ChannelTest { channel: channel.to_string(), fault });
    }
    if let Some(url) = config.alerts.heartbeat_url.as_ref().filter(|_| is_wanted(HEARTBEAT)) {
        tests
            .push(ChannelTest { channel: HEARTBEAT.to_owned(), fault: send::heartbeat(url).err() });
    }
    tests
}
