//! One modem as the dispatcher sees it: its state, and the requests that it owes an answer to.

use std::collections::BTreeMap;
use std::time::Duration;

use super::context::{note, Context};
use super::purpose::Purpose;
use super::{Output, RadioFailure, ResultCode, Route};
use crate::ids::{Sim, Slot, SubscriptionId};
use crate::pdu::Format;
use crate::ril::{
    Family, ImsRegistration, RadioError, RadioState, RadioTechnology, Reply, Request, Serial,
};
use crate::time::Time;

/// The timeout of every request but a send.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(20);

/// How long sending waits to hear about a change of network, before it tries regardless.
const SETTLE_TIME: Duration = Duration::from_secs(2);

/// How long a radio that the dispatcher has switched on may take to find its network. Until then,
/// messages wait for it and do not fail.
const START_TIME: Duration = Duration::from_secs(60);

/// If the modem fails to pass a memory status on, it is given that once more after this pause.
const MEMORY_STATUS_RETRY: Duration = Duration::from_secs(5);

/// How a request ended. A failure may have a reply too.
#[derive(Clone, Debug)]
pub(super) struct Response {
    pub failure: Option<RadioFailure>,
    pub reply: Option<Reply>,
}

impl From<RadioFailure> for Response {
    fn from(failure: RadioFailure) -> Self {
        Self { failure: Some(failure), reply: None }
    }
}

pub(super) struct Radio {
    pub sim: Sim,
    /// Whether to ask VOICE_RADIO_TECH, and to prefer its answer to the registration's technology.
    pub asks_voice_radio_tech: bool,
    /// When rild greeted us.
    connected: Option<Time>,
    network: Network,
    /// The format of the last technology that had one.
    circuit_format: Format,
    pending: BTreeMap<Serial, (Purpose, Time)>,
    last_serial: Serial,
    /// Set while the network is being asked about.
    settles_at: Option<Time>,
    /// What the network was last told about room for messages.
    told_room: Option<bool>,
    tell_room_at: Option<Time>,
    /// Forces the answer to whether there is room.
    pub room_override: Option<bool>,
}

/// What the modem has said since it connected. What it has not said never stops a send.
#[derive(Default)]
struct Network {
    power: Option<RadioState>,
    in_service: Option<bool>,
    /// Whether parts wait for service. The AT bridge asks for that, as no app would send them again.
    sends_wait: bool,
    /// The family that VOICE_RADIO_TECH named.
    voice_family: Option<Family>,
    /// The family that the registration named. Some rilds give that in the modem's own numbering,
    /// in which LTE reads as EV-DO.
    registered_family: Option<Family>,
    ims: ImsRegistration,
    /// Set from the moment that the dispatcher switches the radio on until the radio has service.
    starting_until: Option<Time>,
}

impl Radio {
    pub fn new(slot: Slot) -> Self {
        Self {
            sim: Sim { slot, subscription: SubscriptionId::INVALID },
            asks_voice_radio_tech: false,
            connected: None,
            network: Network::default(),
            circuit_format: Format::Gsm,
            pending: BTreeMap::new(),
            last_serial: Serial(0),
            settles_at: None,
            told_room: None,
            tell_room_at: None,
            room_override: None,
        }
    }

    pub fn connected_since(&self) -> Option<Time> {
        self.connected
    }

    /// Whether a part can be routed now.
    pub fn is_ready(&self) -> bool {
        self.connected.is_some() && self.settles_at.is_none()
    }

    /// The route is IMS if that is registered, and otherwise the circuit.
    pub fn route(&self) -> Route {
        match self.network.ims {
            ImsRegistration { registered: true, family: Some(family), through_ims_service } => {
                Route { format: format_of(family), ims: true, ims_service: through_ims_service }
            }
            _ => self.circuit(),
        }
    }

    /// The modem's own way, without IMS.
    pub fn circuit(&self) -> Route {
        Route { format: self.circuit_format, ims: false, ims_service: false }
    }

    /// The ImsService, registered or not: some carriers take emergency texts so.
    pub fn emergency_ims(&self) -> Route {
        let format = self.network.ims.family.map_or(Format::Gsm, format_of);
        Route { format, ims: true, ims_service: true }
    }

    /// Why the circuit cannot be used, if it cannot.
    pub fn outage(&self) -> Option<ResultCode> {
        match (self.network.power, self.network.in_service) {
            (Some(RadioState::Off), _) => Some(ResultCode::RADIO_OFF),
            (Some(RadioState::Unavailable), _) | (_, Some(false)) => Some(ResultCode::NO_SERVICE),
            _ => None,
        }
    }

    pub fn service(&self) -> &'static str {
        match (self.outage(), self.network.in_service) {
            (Some(ResultCode::RADIO_OFF), _) => "radio off",
            (Some(_), _) => "no service",
            (None, Some(_)) => "in service",
            (None, None) => "unknown",
        }
    }

    /// Makes a request. If rild is not there, the driver answers that it was not written.
    pub fn request(&mut self, cx: &mut Context, request: Request, purpose: Purpose) {
        let timeout = match purpose {
            Purpose::Send(_) => cx.limits.send_timeout,
            _ => REQUEST_TIMEOUT,
        };
        self.last_serial = Serial(self.last_serial.0.checked_add(1).unwrap_or(1));
        self.pending.insert(self.last_serial, (purpose, cx.now + timeout));
        cx.output(Output::Radio(self.sim.slot, self.last_serial, request));
    }

    /// Ends a request, and says whose it was.
    pub fn finish(&mut self, serial: Serial) -> Option<Purpose> {
        self.pending.remove(&serial).map(|(purpose, _)| purpose)
    }

    pub fn connect(&mut self, cx: &mut Context, version: i32) {
        note!(cx, Info, "{}: connected to rild version {version}", self.sim.slot);
        self.connected = Some(cx.now);
        self.ask_about_network(cx);
    }

    /// Gives up the requests that will now never be answered.
    pub fn disconnect(&mut self, cx: &mut Context) -> Vec<Purpose> {
        note!(cx, Warn, "{}: rild hung up", self.sim.slot);
        self.network = Network::default();
        (self.connected, self.settles_at) = (None, None);
        (self.told_room, self.tell_room_at) = (None, None);
        std::mem::take(&mut self.pending).into_values().map(|(purpose, _)| purpose).collect()
    }

    pub fn set_power(&mut self, cx: &mut Context, power: RadioState) {
        let before = self.network.power.replace(power);
        // The state that follows the greeting is no change: the questions are already out.
        if before.is_some_and(|before| before != power) {
            note!(cx, Info, "{}: the radio is {power:?}", self.sim.slot);
            self.told_room = None;
            self.ask_about_network(cx);
        }
        // rild starts with the radio off, and admits no other client that could switch it on.
        let has_just_started = matches!(before, None | Some(RadioState::Unavailable));
        if power == RadioState::Off && has_just_started && cx.may_switch_radios_on {
            note!(cx, Info, "{}: switching the radio on", self.sim.slot);
            self.network.starting_until = Some(cx.now + START_TIME);
            self.request(cx, Request::RadioPower(true), Purpose::Power);
        }
    }

    pub fn power_answered(&mut self, cx: &mut Context, response: Response) {
        if let Some(failure) = response.failure {
            note!(cx, Warn, "{}: cannot switch the radio on: {failure}", self.sim.slot);
            self.network.starting_until = None;
        }
    }

    /// Until when the radio may still be looking for its network, after we switched it on.
    pub fn starting_until(&self) -> Option<Time> {
        self.network.starting_until
    }

    /// Whether a part waits for service, for as long as it may stay unsent.
    pub fn sends_wait(&self) -> bool {
        self.network.sends_wait
    }

    /// The modem has announced a new technology.
    pub fn set_technology(&mut self, technology: RadioTechnology) {
        let Some(family) = technology.family() else { return };
        self.network.voice_family = Some(family).filter(|_| self.asks_voice_radio_tech);
        self.circuit_format = format_of(family);
    }

    pub fn ask_registration(&mut self, cx: &mut Context) {
        self.ask(cx, Request::VoiceRegistrationState, Purpose::Registration);
        if self.asks_voice_radio_tech {
            self.ask(cx, Request::VoiceRadioTech, Purpose::VoiceRadioTech);
        }
    }

    pub fn ask_ims(&mut self, cx: &mut Context) {
        self.ask(cx, Request::ImsRegistrationState, Purpose::ImsRegistration);
    }

    fn ask(&mut self, cx: &mut Context, request: Request, purpose: Purpose) {
        if !self.is_asking() {
            self.settles_at = Some(cx.now + SETTLE_TIME);
        }
        // Replies come in any order, so only the latest question may count.
        let earlier = self.pending.iter().find(|(_, (asked, _))| *asked == purpose);
        if let Some((&serial, _)) = earlier {
            self.pending.remove(&serial);
            cx.output(Output::Forget(self.sim.slot, serial));
        }
        self.request(cx, request, purpose);
    }

    pub fn registration_answered(&mut self, response: Response) {
        self.network.in_service = None;
        if let Response { failure: None, reply: Some(Reply::Registration(answer)) } = response {
            self.network.in_service = Some(answer.in_service());
            self.network.sends_wait = answer.sends_wait();
            self.network.registered_family = answer.technology().family();
            self.choose_format();
            if self.outage().is_none() {
                self.network.starting_until = None;
            }
        }
        self.settle();
    }

    pub fn voice_radio_tech_answered(&mut self, response: Response) {
        self.network.voice_family = match response {
            Response { failure: None, reply: Some(Reply::RadioTechnology(tech)) } => tech.family(),
            _ => None,
        };
        self.choose_format();
        self.settle();
    }

    pub fn ims_answered(&mut self, response: Response) {
        self.network.ims = match response {
            Response { failure: None, reply: Some(Reply::ImsRegistration(ims)) } => ims,
            _ => ImsRegistration::default(),
        };
        self.settle();
    }

    /// Keeps the network told whether there is room (TS 23.040 3.2.6).
    ///
    /// It is told on connecting too, as a daemon that refused a message may have died since.
    pub fn tell_room(&mut self, cx: &mut Context, room: bool) {
        let is_retry = self.tell_room_at.is_some_and(|due| due <= cx.now);
        if is_retry {
            self.tell_room_at = None;
        }
        if self.network.power == Some(RadioState::On) && (is_retry || self.told_room != Some(room))
        {
            (self.told_room, self.tell_room_at) = (Some(room), None);
            self.request(
                cx,
                Request::ReportSmsMemoryStatus(room),
                Purpose::MemoryStatus { is_retry },
            );
        }
    }

    /// A message has been refused for lack of room. The network now holds the others back until it
    /// is told that there is room again.
    pub fn refused_for_room(&mut self) {
        self.told_room = self.told_room.filter(|room| !room);
    }

    pub fn memory_status_answered(&mut self, cx: &Context, response: Response, is_retry: bool) {
        let Some(failure) = response.failure else { return };
        let unsupported = failure == RadioFailure::Error(RadioError::REQUEST_NOT_SUPPORTED);
        if !is_retry && !unsupported && self.connected.is_some() {
            self.tell_room_at = Some(cx.now + MEMORY_STATUS_RETRY);
        }
    }

    /// Gives up the requests whose time has run out.
    pub fn expire(&mut self, cx: &mut Context) -> Vec<Purpose> {
        self.settles_at = self.settles_at.filter(|due| *due > cx.now);
        let late = self.pending.iter().filter(|(_, (_, due))| *due <= cx.now);
        let late: Vec<Serial> = late.map(|(serial, _)| *serial).collect();
        for &serial in &late {
            cx.output(Output::Forget(self.sim.slot, serial));
        }
        late.into_iter().filter_map(|serial| self.finish(serial)).collect()
    }

    pub fn deadline(&self) -> Option<Time> {
        let requests = self.pending.values().map(|(_, due)| *due);
        requests.chain(self.settles_at).chain(self.tell_room_at).min()
    }

    /// Whether a message is on its way through the modem, in either direction.
    pub fn is_busy(&self) -> bool {
        use Purpose::{Acknowledge, AcknowledgeWithPdu, Card, Send};
        self.is_pending(|p| matches!(p, Send(_) | Acknowledge | AcknowledgeWithPdu(_) | Card(_)))
    }

    pub fn unanswered(&self) -> usize {
        self.pending.len()
    }

    fn ask_about_network(&mut self, cx: &mut Context) {
        self.ask_registration(cx);
        self.ask_ims(cx);
    }

    fn choose_format(&mut self) {
        let family = self.network.voice_family.or(self.network.registered_family);
        self.circuit_format = family.map_or(self.circuit_format, format_of);
    }

    fn settle(&mut self) {
        self.settles_at = self.settles_at.filter(|_| self.is_asking());
    }

    fn is_asking(&self) -> bool {
        use Purpose::{ImsRegistration, Registration, VoiceRadioTech};
        self.is_pending(|p| matches!(p, Registration | VoiceRadioTech | ImsRegistration))
    }

    fn is_pending(&self, kind: impl Fn(&Purpose) -> bool) -> bool {
        self.pending.values().any(|(purpose, _)| kind(purpose))
    }
}

fn format_of(family: Family) -> Format {
    match family {
        Family::Gsm => Format::Gsm,
        Family::Cdma => Format::Cdma,
    }
}

/// The modems. One comes into being when its slot is first named.
#[derive(Default)]
pub(super) struct Radios(BTreeMap<Slot, Radio>);

impl Radios {
    pub fn get(&mut self, slot: Slot) -> &mut Radio {
        self.0.entry(slot).or_insert_with(|| Radio::new(slot))
    }

    pub fn find(&self, slot: Slot) -> Option<&Radio> {
        self.0.get(&slot)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Radio> {
        self.0.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Radio> {
        self.0.values_mut()
    }
}
