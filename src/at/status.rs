//! What `smsctl status` says of a modem. It holds no message text, phone number or PIN.

use serde::{Serialize, Serializer};

/// A modem, its SIM and its network. What the modem has not said is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ModemStatus {
    /// The answer to `+CGMI`.
    pub manufacturer: Option<String>,
    /// The answer to `+CGMM`.
    pub model: Option<String>,
    /// The state of the SIM.
    pub sim_state: SimState,
    /// The network's name.
    pub operator: Option<String>,
    /// `GSM`, `UMTS`, `LTE` or `NR`.
    pub technology: Option<&'static str>,
    /// The strength of the signal, from -113 to -51.
    pub signal_dbm: Option<i16>,
    /// What the user has to put right.
    pub problem: Option<Problem>,
}

/// The state of a SIM, named after Android's `SIM_STATE_` constants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SimState {
    /// The modem has not said.
    #[default]
    Unknown,
    /// There is no SIM.
    Absent,
    /// The SIM is starting.
    NotReady,
    /// The SIM wants its PIN.
    PinRequired,
    /// The SIM is blocked, and wants its PUK.
    PukRequired,
    /// The modem is tied to another SIM or network.
    NetworkLocked,
    /// The modem cannot talk to the SIM.
    CardIoError,
    /// The SIM can be used.
    Ready,
}

/// Why a modem cannot be used, or not fully. Each message names the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say it.
pub enum Problem {
    #[error(
        "the port does not exist. Plug the modem in, or check the path: /dev/serial/by-id lists \
         the ports under names that survive an unplug"
    )]
    PortMissing,
    #[error(
        "the port is busy: another program is using it. Stop that program; if it is \
         ModemManager, a udev rule that sets ID_MM_DEVICE_IGNORE keeps it away (docs/linux.md)"
    )]
    PortBusy,
    #[error(
        "permission to open the port is denied. Add the daemon's user to the group that owns the \
         port, usually dialout, and start the daemon again"
    )]
    PortNotPermitted,
    #[error("the path is not a serial port. Give the modem's AT port, such as /dev/ttyUSB2")]
    NotATty,
    #[error("the port cannot be used: {0}. Check the cable, the path and --baud")]
    PortFailed(String),
    #[error(
        "the modem does not answer. Check that it has power, that this is its AT port (most \
         have several ports), and on a UART that --baud is right"
    )]
    Silent,
    #[error("the radio is off. Switch it on with AT+CFUN=1, or leave out --no-radio-power")]
    RadioOff,
    #[error("the modem will not switch its radio on. Check its flight-mode switch, and rfkill")]
    RadioStaysOff,
    #[error("there is no SIM in the modem. Insert one; most modems must then be restarted")]
    SimAbsent,
    #[error("the modem cannot read the SIM. Put the SIM in again, or try it in a phone")]
    SimFailed,
    #[error("the SIM is locked and wants its PIN. Put the PIN in a file, and give --pin-file")]
    PinRequired,
    #[error("the SIM is locked, and its PIN cannot be tried: {0}")]
    PinUnusable(String),
    #[error(
        "the SIM is locked, and did not accept the PIN, which will not be tried again. Put the \
         right PIN in the PIN file; if it is right already, remove {0}"
    )]
    PinRejected(String),
    #[error(
        "the SIM is locked, and has rejected two PINs; a third would block it. Check the PIN in a \
         phone, then remove {0}"
    )]
    LastPinAttempt(String),
    #[error("the SIM is blocked and wants its PUK. Unblock it in a phone")]
    PukRequired,
    #[error("the modem is locked to another SIM or network. Ask its supplier to unlock it")]
    NetworkLocked,
    #[error("the modem or its SIM is still not ready for SMS. If this lasts, restart the modem")]
    NotReady,
    #[error("the modem will not leave text mode (AT+CMGF=0). ismsd needs one that has PDU mode")]
    NoPduMode,
    #[error("the network refuses this SIM. Ask the operator whether the SIM is active")]
    RegistrationDenied,
    #[error(
        "the SIM has no service centre (SMSC) address, so sending will fail. Get the number \
         from the operator, and set it with `smsctl sim smsc NUMBER`"
    )]
    NoSmsc,
    #[error(
        "the modem's message store is full of messages that are not ours to delete, so nothing \
         can be received. Free some with `smsctl sim list` and `smsctl sim delete`, or AT+CMGD"
    )]
    StorageFull,
    #[error(
        "the modem will not delete messages that have been received, so its store will fill and \
         nothing more will arrive. Restart the modem; if that does not help, try another SIM"
    )]
    CannotDelete,
    #[error("the modem refuses the values of --cnmi. Give others, or leave the option out")]
    RoutingRefused,
    #[error(
        "the modem now holds another SIM, and messages go out under its number. If that is \
         meant, restart the daemon to clear this notice"
    )]
    SimChanged,
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
