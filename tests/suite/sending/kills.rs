//! The daemon is killed at each step of a command's way.

use std::collections::{BTreeSet, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use rustix::process::{Pid, Signal, kill_process};
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};

use super::*;

const KILLS: usize = 200;
const COMMANDS: usize = 75;
/// From the dot on, the gateway has the command.
const SMTP_STEPS: [&str; 6] = ["EHLO", "DATA", ".", ".", "QUIT", "QUIT"];

/// The gateway, the glider, and a pilot who gives up on what is in doubt.
struct World {
    shore: Shore,
    mailbox: PracticeMailbox,
    answered: usize,
    unposted: VecDeque<Vec<u8>>,
    abandoned: BTreeSet<String>,
    random: fastrand::Rng,
}

impl World {
    /// Writes the mail about each new message, in any order.
    fn answer(&mut self) {
        for message in self.shore.gateway.received().split_off(self.answered) {
            let text = String::from_utf8_lossy(&message.payload[8..message.payload.len() - 4]);
            let delivery = self.shore.session(minute(0), message.mtmsn, 0);
            let mut mail = [message.notice(minute(0)), delivery, self.shore.echo(minute(0), &text)];
            self.random.shuffle(&mut mail);
            self.unposted.extend(mail);
            self.answered += 1;
        }
    }

    fn times_received(&self, command: &Value) -> usize {
        let messages = self.shore.gateway.received();
        messages.iter().filter(|message| command["hex"] == hex::encode(&message.payload)).count()
    }

    /// Abandons what never reached the gateway. Returns whether any command is held.
    fn clear_the_way(&mut self) -> bool {
        let commands = commands(&self.shore.station);
        for command in commands.iter().filter(|command| command["state"] == "unknown") {
            let id = command["id"].to_string();
            if self.times_received(command) == 0 && !self.abandoned.contains(&id) {
                self.shore.station.ok(&["commands", "abandon", &id]);
                self.abandoned.insert(id);
            }
        }
        commands.iter().any(|command| command["state"] == "held")
    }
}

#[test]
fn after_200_kills_no_command_is_sent_twice_and_none_is_forgotten() {
    let victim = Arc::new(Mutex::new(None::<(Pid, &str)>));
    let doomed = victim.clone();
    let gateway = PracticeGateway::observed(move |line| {
        if let Some((pid, _)) = doomed.lock().unwrap().take_if(|(_, step)| line.starts_with(*step))
        {
            kill_process(pid, Signal::KILL).unwrap();
        }
    });
    let (shore, mailbox) =
        (Shore::with(&mission(), gateway.unwrap()), PracticeMailbox::start().unwrap());
    shore.station.write("station.toml", plain_mailbox(mailbox.port()) + &shore.gateway.tables());
    shore.station.write("password", PASSWORD);
    for dive in 1..=COMMANDS {
        send(&shore.station, &format!("R {dive};")).succeeded();
    }
    let began = Instant::now();
    shore.station.ok(&["run", "--once"]);
    let one_run = began.elapsed();

    let random = fastrand::Rng::with_seed(15);
    let mut world = World {
        shore,
        mailbox,
        answered: 0,
        unposted: VecDeque::new(),
        abandoned: BTreeSet::new(),
        random,
    };
    let mut steps_hit = BTreeSet::new();
    for kill in 0..KILLS {
        world.answer();
        let will_send = world.unposted.is_empty() && world.clear_the_way();
        world.answer();
        let will_send = will_send && world.unposted.is_empty();
        world.mailbox.deliver(world.unposted.pop_front());

        let step = SMTP_STEPS[world.random.usize(..SMTP_STEPS.len())];
        let mut aim = victim.lock().unwrap();
        let daemon = world.shore.station.start();
        *aim = Some((Pid::from_raw(daemon.id().cast_signed()).unwrap(), step));
        drop(aim);
        let end = Instant::now() + one_run.mul_f64(world.random.f64());
        wait_until(&format!("kill {kill} is due"), || {
            victim.lock().unwrap().is_none() || !will_send && Instant::now() > end
        });
        let missed = victim.lock().unwrap().take();
        steps_hit.extend(missed.is_none().then_some(step));
    }
    assert_eq!(steps_hit, BTreeSet::from(SMTP_STEPS));

    wait_until("every command has had its turn", || {
        world.answer();
        world.mailbox.deliver(world.unposted.drain(..));
        world.shore.station.ok(&["run", "--once"]);
        !world.clear_the_way() && world.answered == world.shore.gateway.received().len()
    });
    let (commands, file) = (commands(&world.shore.station), world.shore.station.glider_file());
    assert_eq!(commands.len(), COMMANDS);
    for command in &commands {
        let outcome = (world.times_received(command), command["state"].as_str().unwrap());
        assert!(matches!(outcome, (1, "echoed") | (0, "unknown")), "{outcome:?}: {command:#}");
        let notes = file.matches(&format!(" command {} ", command["id"])).count();
        assert_eq!(notes, command["steps"].as_array().unwrap().len(), "{command:#}");
    }
    assert!(world.answered > COMMANDS / 3, "only {} were sent", world.answered);
    assert!(!concerns(&world.shore.station).contains("foreign"));
    world.shore.station.ok(&["verify"]);
}
