//! The AT commands that the simulated modem knows: those of SMS in PDU mode, and what clients ask
//! before they start.

use super::firmware::{cms_error, tpdu, Ending, Firmware, Prompt};
use super::storage::{READ, STORES, UNREAD};
use super::Quirk;
use crate::pdu::hex;
use crate::simulator::service_centre::raw_3gpp;
use crate::simulator::{Ack, ClientEvent};

/// How many command lines are remembered.
const HISTORY: usize = 4096;

/// The commands that [`Quirk::Minimal`] refuses.
const OPTIONAL: [&str; 12] = [
    "+CMEE", "+CGMI", "+CGMM", "+CIMI", "+CFUN", "+CSCS", "+CSMS", "+CMMS", "+CNMI", "+CREG",
    "+CSQ", "+COPS",
];

/// The commands that need an unlocked SIM.
const NEED_SIM: [&str; 10] =
    ["+CIMI", "+CSMS", "+CPMS", "+CNMI", "+CSCA", "+CMGS", "+CMGW", "+CMGR", "+CMGL", "+CMGD"];

const OK: Ending = Ok(Vec::new());

fn answer(line: impl Into<String>) -> Ending {
    Ok(vec![line.into()])
}

impl Firmware {
    /// Runs a command line. Whatever stands before `AT` is ignored (V.250 5.2.1).
    pub(super) fn run_line(&mut self, line: &str) {
        let line = line.to_ascii_uppercase();
        let Some((_, command)) = line.trim_end().split_once("AT") else { return };
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back(format!("AT{command}"));
        let (name, rest) = command.split_at(command.find(['=', '?']).unwrap_or(command.len()));
        let arguments = rest.strip_prefix('=').filter(|arguments| *arguments != "?");
        let ending = match arguments {
            _ if self.has(Quirk::Minimal) && OPTIONAL.contains(&name) => Err("ERROR".into()),
            _ if self.is_locked && NEED_SIM.contains(&name) => Err(cms_error(311)),
            Some(_) if name == "+CMGS" && self.missing_prompts > 0 => {
                return self.missing_prompts -= 1;
            }
            Some(list) => {
                let texts: Vec<&str> =
                    list.split(',').map(|a| a.trim().trim_matches('"')).collect();
                self.set(name, &texts)
            }
            None => self.query(command),
        };
        match (self.prompt, ending) {
            (Some(_), _) => self.output.extend([self.newline(), "> "].concat().bytes()),
            (None, ending) => self.end(ending),
        }
    }

    /// The commands that have no arguments.
    fn query(&mut self, command: &str) -> Ending {
        let settings = &self.settings;
        match command {
            "" | "Q0V1" => OK,
            "E0" | "E1" => {
                self.settings.echo = command == "E1";
                OK
            }
            "+CGMI" => answer("ismsd"),
            "+CGMM" => answer("Simulator"),
            "+CGMR" => answer(env!("CARGO_PKG_VERSION")),
            "+CGSN" => answer("000000000000000"),
            // The test network's country and operator.
            "+CIMI" => answer("001010123456789"),
            "+CMEE?" => answer("+CMEE: 1"),
            "+CFUN?" => answer(if self.radio_is_on { "+CFUN: 1" } else { "+CFUN: 4" }),
            "+CPIN?" => answer(match (self.is_locked, self.pin_attempts_left) {
                (false, _) => "+CPIN: READY",
                (true, 0) => "+CPIN: SIM PUK",
                (true, _) => "+CPIN: SIM PIN",
            }),
            "+CREG?" => {
                let state = if self.is_registered() { 1 } else { 2 };
                answer(format!("+CREG: {},{state}", u8::from(settings.indicates_registration)))
            }
            "+CSQ" => answer(if self.is_registered() { "+CSQ: 20,99" } else { "+CSQ: 99,99" }),
            "+COPS?" if self.is_registered() => answer("+COPS: 0,0,\"Test Network\",7"),
            "+COPS?" => answer("+COPS: 0"),
            "+CSCS?" => answer(format!("+CSCS: \"{}\"", settings.character_set)),
            "+CSCS=?" => answer("+CSCS: (\"IRA\",\"GSM\")"),
            "+CMGF?" => answer(format!("+CMGF: {}", u8::from(settings.text_mode))),
            "+CMGF=?" => answer("+CMGF: (0,1)"),
            "+CSMS?" => answer(format!("+CSMS: {},1,1,1", u8::from(settings.phase_2_plus))),
            "+CSCA?" => {
                let kind = if self.smsc.starts_with('+') { 145 } else { 129 };
                answer(format!("+CSCA: \"{}\",{kind}", self.smsc))
            }
            "+CNMI?" => {
                answer(format!("+CNMI: {}", settings.routing.map(|v| v.to_string()).join(",")))
            }
            "+CNMI=?" => answer("+CNMI: (0-2),(0-2),(0),(0-2),(0,1)"),
            "+CPMS?" => {
                let stores = settings.stores.map(|s| format!("\"{s}\",{}", self.storage.usage(s)));
                answer(format!("+CPMS: {}", stores.join(",")))
            }
            "+CPMS=?" => answer("+CPMS: (\"SM\",\"ME\",\"SR\"),(\"SM\",\"ME\"),(\"SM\",\"ME\")"),
            "+CNMA" => self.take_ack(true),
            "+CMGL" => self.set("+CMGL", &["0"]),
            _ => Err("ERROR".into()),
        }
    }

    /// The commands that have arguments.
    fn set(&mut self, name: &str, texts: &[&str]) -> Ending {
        let numbers: Vec<u16> = texts.iter().map_while(|text| text.parse().ok()).collect();
        match (name, &numbers[..], texts) {
            ("+CMEE", [0..=2], _) | ("+COPS", [3, 0], _) => {}
            ("+CFUN", &[level @ (0 | 1 | 4)], _) => self.set_network(level == 1, self.has_service),
            ("+CPIN", _, [pin]) => return self.enter_pin(pin),
            ("+CREG", &[mode @ 0..=2], _) => self.settings.indicates_registration = mode > 0,
            ("+CSCS", _, &[set @ ("IRA" | "GSM")]) => self.settings.character_set = set.into(),
            ("+CMGF", &[mode @ (0 | 1)], _) => self.settings.text_mode = mode == 1,
            ("+CMMS", &[mode @ 0..=2], _) => self.expects_more = mode > 0,
            ("+CSCA", _, [number, ..]) => self.smsc = number.to_string(),
            ("+CSMS", [1], _) if self.has(Quirk::NoPhase2) => return Err(cms_error(303)),
            ("+CSMS", &[service @ (0 | 1)], _) => {
                self.settings.phase_2_plus = service == 1;
                return answer("+CSMS: 1,1,1");
            }
            ("+CNMI", [_, ..], _) => return self.set_routing(&numbers),
            ("+CPMS", _, [_] | [_, _] | [_, _, _]) => return self.select(texts),
            ("+CNMA", &[reply @ 0..=2], _) => return self.take_ack(reply != 2),
            // Text mode is only a state to be got out of.
            ("+CMGS" | "+CMGW" | "+CMGR" | "+CMGL", ..) if self.settings.text_mode => {
                return Err(cms_error(305));
            }
            ("+CMGS", &[length], _) => self.prompt = Some(Prompt::Send(length)),
            ("+CMGW", &[length], _) => self.prompt = Some(Prompt::Write(length, 2)),
            ("+CMGW", &[length, status @ 0..=3], _) => {
                self.prompt = Some(Prompt::Write(length, status as u8));
            }
            ("+CMGR", &[index], _) => {
                let [header, pdu] = self.read_message(index).ok_or(cms_error(321))?;
                return Ok(vec![format!("+CMGR: {header}"), pdu]);
            }
            ("+CMGL", &[wanted @ 0..=4], _) => return Ok(self.list(wanted as u8)),
            ("+CMGD", &[index] | &[index, 0], _) => return self.delete(index),
            _ => return Err("ERROR".into()),
        }
        OK
    }

    fn enter_pin(&mut self, pin: &str) -> Ending {
        if !self.is_locked || self.pin_attempts_left == 0 {
            return Err("+CME ERROR: 3".into());
        }
        if self.config.pin.as_deref() != Some(pin) {
            self.pin_attempts_left -= 1;
            return Err("+CME ERROR: 16".into());
        }
        (self.is_locked, self.pin_attempts_left) = (false, 3);
        OK
    }

    fn set_routing(&mut self, values: &[u16]) -> Ending {
        let mut routing = self.settings.routing;
        routing.iter_mut().zip(values).for_each(|(old, new)| *old = *new);
        match routing {
            [_, 1, ..] | [.., 2, _] if self.has(Quirk::PushOnly) => return Err(cms_error(303)),
            [..=2, ..=2, 0, ..=2, ..=1] => self.settings.routing = routing,
            _ => return Err(cms_error(303)),
        }
        self.network.retry_refused();
        OK
    }

    fn select(&mut self, names: &[&str]) -> Ending {
        let mut stores = self.settings.stores;
        for (place, name) in names.iter().enumerate() {
            let known =
                STORES.into_iter().find(|known| known == name && (place == 0 || *name != "SR"));
            stores[place] = known.ok_or(cms_error(302))?;
        }
        self.settings.stores = stores;
        answer(format!("+CPMS: {}", stores.map(|store| self.storage.usage(store)).join(",")))
    }

    fn take_ack(&mut self, success: bool) -> Ending {
        self.ack_deadline.ok_or(cms_error(340))?;
        self.acknowledge(success);
        OK
    }

    /// Gives the end of a message's header and its PDU, and marks it as read.
    fn read_message(&mut self, index: u16) -> Option<[String; 2]> {
        let message = self.storage.messages.get_mut(&(self.settings.stores[0], index))?;
        let status = message.status;
        if status == UNREAD {
            message.status = READ;
        }
        let length = tpdu(&message.pdu).map_or(0, <[u8]>::len);
        Some([format!("{status},,{length}"), hex::encode(&message.pdu)])
    }

    fn list(&mut self, wanted: u8) -> Vec<String> {
        const ALL: u8 = 4;
        let (store, mut lines) = (self.settings.stores[0], Vec::new());
        for index in self.storage.used(store) {
            if wanted == ALL || self.storage.messages[&(store, index)].status == wanted {
                if let Some([header, pdu]) = self.read_message(index) {
                    lines.extend([format!("+CMGL: {index},{header}"), pdu]);
                }
            }
        }
        lines
    }

    /// To delete a received message is the client's way to acknowledge it.
    fn delete(&mut self, index: u16) -> Ending {
        if !self.storage.indexes.contains(&index) {
            return Err(cms_error(321));
        }
        let deleted = self.storage.messages.remove(&(self.settings.stores[0], index));
        if let Some(deleted) = deleted.filter(|message| message.status <= READ) {
            let message = Some(raw_3gpp(deleted.pdu));
            self.seen.push(ClientEvent::Ack(Ack {
                message,
                success: true,
                cause: 0,
                report: None,
            }));
        }
        OK
    }
}
