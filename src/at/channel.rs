//! One command at a time over a modem's port: echo, the prompt, timeouts, and indications that
//! arrive in the middle of an answer.

use std::collections::VecDeque;
use std::time::Duration;

use super::command::AtCommand;
use super::line::LineReader;
use super::response::{self, Answer, AnswerLine, AtError, Fields, Indication};
use crate::pdu::hex;
use crate::time::Time;

/// Ends a PDU, and so sends it.
const CTRL_Z: u8 = 0x1A;
/// Leaves the prompt without sending. Elsewhere a modem ignores it.
const ESC: u8 = 0x1B;

const PROMPT_TIMEOUT: Duration = Duration::from_secs(5);
/// How long the PDU may lag behind `+CMT` or `+CDS`.
const PUSH_TIMEOUT: Duration = Duration::from_secs(3);
/// The most lines kept of one answer. A SIM holds at most 255 messages.
const MAX_ANSWER_LINES: usize = 1024;

/// The pause after ESC, for the modem to leave the prompt.
const ESCAPE_PAUSE: Duration = Duration::from_millis(20);
/// How long the first probe may take. The next two get twice as long each.
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
/// The silence that ends resynchronising, when the only probe has had its own answer.
const SHORT_QUIET: Duration = Duration::from_millis(20);
/// The same, when we cannot tell whose answer came.
const LONG_QUIET: Duration = Duration::from_millis(750);

pub(super) enum ChannelEvent {
    /// Bytes for the port.
    Write(Vec<u8>),
    /// The command has ended, and the channel is free for another.
    Answer(Answer),
    Indication(Indication),
    /// A probe has gone unanswered. The channel goes on probing.
    Silent,
}

#[derive(Default)]
enum ChannelState {
    #[default]
    Idle,
    Running(Exchange),
    Resynchronising(Resync),
}

/// A command, and as much of its answer as has come.
struct Exchange {
    command: AtCommand,
    answer: Answer,
    deadline: Time,
    /// Set until the modem has prompted for the PDU.
    prompt_deadline: Option<Time>,
}

/// Getting back in step with a modem that may be at the prompt, or may still owe an answer: we
/// write ESC, then a probe, and wait for answers to stop coming.
struct Resync {
    stage: ResyncStage,
    until: Time,
    failed_probes: u32,
    /// Whether the line that only a probe brings has come.
    probe_answered: bool,
    /// What the command that timed out is told at the end.
    answer: Answer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ResyncStage {
    Escaped,
    Probed,
    AwaitingQuiet,
}

/// A `+CMT`, `+CDS` or `+CBM` line whose PDU has yet to come.
struct PushHeader {
    fields: String,
    is_cell_broadcast: bool,
    deadline: Time,
}

#[derive(Default)]
pub(super) struct Channel {
    reader: LineReader,
    state: ChannelState,
    push: Option<PushHeader>,
    /// Whether the latest header that lacks its PDU is the answer's, and not `push`.
    answer_awaits_pdu: bool,
    /// A line of an earlier command's answer has come, so the next `OK` is that command's too.
    late_ok: bool,
    events: VecDeque<ChannelEvent>,
}

impl Channel {
    pub fn next_event(&mut self) -> Option<ChannelEvent> {
        self.events.pop_front()
    }

    /// Starts a command. The last one must have had its [`ChannelEvent::Answer`].
    pub fn run(&mut self, now: Time, command: AtCommand, deadline: Time) {
        self.write([command.line().as_bytes(), b"\r"].concat());
        let prompt_deadline = command.pdu().map(|_| now + PROMPT_TIMEOUT);
        let answer = Answer::silence();
        self.state = ChannelState::Running(Exchange { command, answer, deadline, prompt_deadline });
    }

    /// Abandons any command, and returns what had come of it.
    pub fn abandon(&mut self) -> Answer {
        self.answer_awaits_pdu = false;
        match std::mem::take(&mut self.state) {
            ChannelState::Idle => Answer::silence(),
            ChannelState::Running(Exchange { answer, .. })
            | ChannelState::Resynchronising(Resync { answer, .. }) => answer,
        }
    }

    /// Gets back in step with the modem. The command in hand then ends with a timeout.
    pub fn resynchronise(&mut self, now: Time) {
        let answer = self.abandon();
        self.escape(now, 0, answer);
    }

    /// Takes the place of [`Channel::resynchronise`] when that is already under way: returns what
    /// had come of the command in hand, and goes on probing.
    pub fn take_overdue_answer(&mut self) -> Option<Answer> {
        let ChannelState::Resynchronising(resync) = &mut self.state else { return None };
        Some(std::mem::replace(&mut resync.answer, Answer::silence()))
    }

    /// Whether the command in hand is past its Ctrl-Z.
    pub fn has_written_pdu(&self) -> bool {
        match &self.state {
            ChannelState::Idle => false,
            ChannelState::Running(Exchange { answer, .. })
            | ChannelState::Resynchronising(Resync { answer, .. }) => answer.pdu_written,
        }
    }

    /// Takes one byte from the modem.
    pub fn receive(&mut self, now: Time, byte: u8) {
        // The prompt is not a line: nothing ends it.
        if byte == b'>' && self.reader.is_at_start() {
            self.prompted();
        } else if let Some(line) = self.reader.push(byte) {
            self.line(now, &line);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        let push = self.push.as_ref().map(|push| push.deadline);
        self.state_deadline().into_iter().chain(push).min()
    }

    /// Does what is due.
    pub fn advance(&mut self, now: Time) {
        if self.push.as_ref().is_some_and(|push| push.deadline <= now) {
            self.end_push(None);
        }
        if !self.state_deadline().is_some_and(|due| due <= now) {
            return;
        }
        let ChannelState::Resynchronising(resync) = &mut self.state else {
            return self.resynchronise(now);
        };
        let failed_probes = resync.failed_probes;
        match resync.stage {
            ResyncStage::Escaped => {
                resync.stage = ResyncStage::Probed;
                resync.until = now + PROBE_TIMEOUT * (1 << failed_probes.min(2));
                // The second form wakes a modem whose saved profile has results off, or as digits.
                let probe = if failed_probes % 2 == 0 { "AT+CMEE?\r" } else { "ATQ0V1\r" };
                self.write(probe.into());
            }
            ResyncStage::Probed => {
                let answer = self.abandon();
                self.escape(now, failed_probes.wrapping_add(1), answer);
                self.events.push_back(ChannelEvent::Silent);
            }
            ResyncStage::AwaitingQuiet => self.finish(Err(AtError::Timeout)),
        }
    }

    fn state_deadline(&self) -> Option<Time> {
        match &self.state {
            ChannelState::Idle => None,
            ChannelState::Running(exchange) => {
                Some(exchange.prompt_deadline.unwrap_or(exchange.deadline))
            }
            ChannelState::Resynchronising(resync) => Some(resync.until),
        }
    }

    fn escape(&mut self, now: Time, failed_probes: u32, answer: Answer) {
        // The CR is for a modem that takes ESC as the start of a command line.
        self.write(vec![ESC, b'\r']);
        self.late_ok = false;
        self.state = ChannelState::Resynchronising(Resync {
            stage: ResyncStage::Escaped,
            until: now + ESCAPE_PAUSE,
            failed_probes,
            probe_answered: false,
            answer,
        });
    }

    fn prompted(&mut self) {
        let ChannelState::Running(exchange) = &mut self.state else { return };
        if let (Some(_), Some(pdu)) = (exchange.prompt_deadline.take(), exchange.command.pdu()) {
            exchange.answer.pdu_written = true;
            let bytes = [hex::encode(pdu).as_bytes(), &[CTRL_Z]].concat();
            self.write(bytes);
        }
    }

    fn line(&mut self, now: Time, line: &str) {
        if let Some(result) = response::final_result(line) {
            return self.final_result(now, result);
        }
        if self.take_echo(line) || self.take_pdu(now, line) {
            return;
        }
        let (name, fields) = response::split_name(line);
        match (name, &mut self.state) {
            (_, ChannelState::Running(exchange)) if exchange.expects(name) => {
                self.answer_awaits_pdu = exchange.add(fields) && matches!(name, "+CMGR" | "+CMGL");
            }
            ("+CMT" | "+CDS" | "+CBM", _) => self.start_push(now, name, fields),
            ("+CMEE", ChannelState::Resynchronising(resync)) => {
                resync.probe_answered = resync.stage != ResyncStage::Escaped;
            }
            ("+CMGS" | "+CMEE", _) => self.late_ok = true,
            (_, state) => match (response::indication(line), state) {
                (Some(indication), _) => self.indicate(indication),
                (None, ChannelState::Running(exchange)) if exchange.command.has_bare_answer() => {
                    // What starts with a sign is some vendor's indication.
                    if line.starts_with(char::is_alphanumeric) && line != "RING" {
                        exchange.add(line);
                    }
                }
                (None, _) => {}
            },
        }
    }

    fn final_result(&mut self, now: Time, result: Result<(), AtError>) {
        if std::mem::take(&mut self.late_ok) && result.is_ok() {
            return;
        }
        match &mut self.state {
            ChannelState::Idle => {}
            // A command that prompts cannot succeed before it has, so this is another's OK.
            ChannelState::Running(exchange) if result.is_ok() && exchange.awaits_send_prompt() => {}
            ChannelState::Running(_) => self.finish(result),
            ChannelState::Resynchronising(resync) if resync.stage == ResyncStage::Escaped => {}
            ChannelState::Resynchronising(resync) => {
                let is_certain = resync.probe_answered && resync.failed_probes == 0;
                resync.stage = ResyncStage::AwaitingQuiet;
                resync.until = now + if is_certain { SHORT_QUIET } else { LONG_QUIET };
            }
        }
    }

    fn finish(&mut self, result: Result<(), AtError>) {
        let answer = Answer { result, ..self.abandon() };
        self.events.push_back(ChannelEvent::Answer(answer));
    }

    /// Whether the line is the modem's echo of the command or of its PDU.
    fn take_echo(&mut self, line: &str) -> bool {
        let ChannelState::Running(Exchange { command, answer, .. }) = &mut self.state else {
            return false;
        };
        let is_command = line.starts_with("AT") && line == command.line();
        answer.echoed |= is_command;
        is_command || answer.pdu_written && response::hex_line(line).as_deref() == command.pdu()
    }

    /// Gives a line of hex to the latest header that lacks one. Says whether there was any.
    fn take_pdu(&mut self, now: Time, line: &str) -> bool {
        let awaited = self.answer_awaits_pdu || self.push.is_some();
        let Some(pdu) = awaited.then(|| response::hex_line(line)).flatten() else { return false };
        let ChannelState::Running(exchange) = &mut self.state else {
            self.end_push(Some(pdu));
            return true;
        };
        match exchange.answer.lines.last_mut().filter(|_| self.answer_awaits_pdu) {
            Some(header) => {
                header.pdu = Some(response::with_smsc_field(&header.text, pdu));
                self.answer_awaits_pdu = false;
                // A long list takes a while on a slow port.
                exchange.deadline = now + exchange.command.timeout();
            }
            None => {
                // The push may have come between the two lines of a stored message.
                self.answer_awaits_pdu = matches!(exchange.command.name(), "+CMGR" | "+CMGL")
                    && exchange.answer.lines.last().is_some_and(|line| line.pdu.is_none());
                self.end_push(Some(pdu));
            }
        }
        true
    }

    fn start_push(&mut self, now: Time, name: &str, fields: &str) {
        // In text mode the header ends in a date, and what follows is a sender's own words.
        if Fields::of(fields).last_number().is_none() && fields.contains('/') {
            return self.indicate(Indication::Reset);
        }
        self.answer_awaits_pdu = false;
        let (fields, is_cell_broadcast) = (fields.into(), name == "+CBM");
        self.push = Some(PushHeader { fields, is_cell_broadcast, deadline: now + PUSH_TIMEOUT });
    }

    fn end_push(&mut self, pdu: Option<Vec<u8>>) {
        let Some(header) = self.push.take().filter(|header| !header.is_cell_broadcast) else {
            return;
        };
        match pdu.map(|pdu| response::with_smsc_field(&header.fields, pdu)) {
            // The real PDU may follow. If none does, the message is refused, and so comes again.
            Some(pdu) if response::is_cut_short(&header.fields, &pdu) => self.push = Some(header),
            pdu => self.indicate(Indication::Pushed(pdu)),
        }
    }

    fn indicate(&mut self, indication: Indication) {
        self.events.push_back(ChannelEvent::Indication(indication));
    }

    fn write(&mut self, bytes: Vec<u8>) {
        self.events.push_back(ChannelEvent::Write(bytes));
    }
}

impl Exchange {
    /// Whether a line of this name belongs to the answer.
    fn expects(&self, name: &str) -> bool {
        name == self.command.name() && !self.awaits_send_prompt()
    }

    fn awaits_send_prompt(&self) -> bool {
        self.prompt_deadline.is_some() && matches!(self.command, AtCommand::Send(_))
    }

    /// Adds a line to the answer, and says whether there was room for it.
    fn add(&mut self, text: &str) -> bool {
        let has_room = self.answer.lines.len() < MAX_ANSWER_LINES;
        if has_room {
            self.answer.lines.push(AnswerLine { text: text.into(), pdu: None });
        }
        has_room
    }
}
