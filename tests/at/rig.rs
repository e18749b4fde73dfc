//! The real `ismsd` on a simulated AT modem.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

use ismsd::simulator::{AtConfig, AtModem, ClientEvent, Quirk};
use serde_json::Value;

use crate::support::{eventually, Phone};

pub struct Rig {
    pub phone: Phone,
    pub modem: AtModem,
    submitted: Arc<Mutex<Vec<String>>>,
}

pub fn with_quirks(quirks: &[Quirk]) -> AtConfig {
    let mut config = AtConfig::default();
    config.quirks = quirks.into();
    config
}

impl Rig {
    /// The modem runs at `tty`, and the daemon does not yet.
    pub fn stopped(config: AtConfig, options: &[&str]) -> Self {
        let options = [&["--modem", "tty", "--retry-delay", "0.05"], options].concat();
        let (phone, submitted) = (Phone::stopped(0, &options), Arc::<Mutex<Vec<_>>>::default());
        let texts = submitted.clone();
        let observer = move |seen: &ClientEvent| {
            if let ClientEvent::Submit(part) = seen {
                texts.lock().unwrap().extend(part.text.clone());
            }
        };
        Self {
            modem: AtModem::start(phone.path("tty"), config, observer).unwrap(),
            phone,
            submitted,
        }
    }

    /// Both run, and the modem is in service.
    pub fn start(config: AtConfig, options: &[&str]) -> Self {
        let mut rig = Self::stopped(config, options);
        rig.start_daemon();
        rig.await_service();
        rig
    }

    /// Gives the modem a command of `smsctl modem --pty`.
    pub fn tell(&self, control: &str) {
        self.modem.apply(control.parse().unwrap()).unwrap();
    }

    /// The text of each part that has got past its Ctrl-Z.
    pub fn submitted(&self) -> Vec<String> {
        self.submitted.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn await_service(&self) -> Value {
        self.await_status("the modem is in service", |s| s["sims"][0]["service"] == "in service")
    }

    /// Waits until SIM 1's modem has a problem whose message holds `words`.
    #[track_caller]
    pub fn await_problem(&self, words: &str) {
        self.await_status(words, |status| {
            status["sims"][0]["modem"]["problem"].as_str().is_some_and(|text| text.contains(words))
        });
    }

    /// Waits until the inbox holds so many messages and the modem none, and returns their texts.
    #[track_caller]
    pub fn await_inbox(&self, count: usize) -> Vec<String> {
        let client = self.client();
        eventually("the messages are in the inbox", || {
            let inbox = client.inbox().unwrap();
            let is_done = inbox.len() >= count && self.modem.is_drained();
            is_done.then(|| inbox.into_iter().filter_map(|message| message.text).collect())
        })
    }

    /// How many of the modem's commands have started with `prefix`.
    pub fn count(&self, prefix: &str) -> usize {
        self.modem.commands().iter().filter(|command| command.starts_with(prefix)).count()
    }
}

impl Deref for Rig {
    type Target = Phone;

    fn deref(&self) -> &Phone {
        &self.phone
    }
}

impl DerefMut for Rig {
    fn deref_mut(&mut self) -> &mut Phone {
        &mut self.phone
    }
}
