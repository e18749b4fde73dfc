//! Every public path of release 0.1.0. This file compiles only while each of them still works.
#![allow(unused_imports)]

mod cli {
    use ismsd::cli::{self};
}

mod cli_daemon {
    use ismsd::cli::daemon::{self, main};
}

mod cli_modem {
    use ismsd::cli::modem::{self, run, Args};
}

mod cli_printable {
    use ismsd::cli::printable::{self, printable, printable_json};
}

mod cli_smsctl {
    use ismsd::cli::smsctl::{self, main};
}

mod daemon {
    use ismsd::daemon::{self, Config, Daemon, Error, Handle, Stopped};
}

mod dispatch {
    use ismsd::dispatch::{
        self, Accepted, Answer, Arrival, Body, CarrierAnswer, Change, Commit, Content, Counters,
        Delivery, Dispatcher, Ending, Event, Finish, ImsRetries, InboundResult, Input, Limits,
        Options, Outcome, Outgoing, Output, PartResult, Phase, Premium, Question, RadioFailure,
        Received, Record, References, Refusal, Report, ResultCode, Route, Saved, Seen, SimStatus,
        SmsTracker, Stage, Status, Stored, Task, Terms, Ticket, Wait,
    };
}

mod ids {
    use ismsd::ids::{self, MessageId, PartId, ReceivedId, Sim, Slot, SubscriptionId, Uid};
}

mod modem {
    use ismsd::modem::{
        self, Ack, Command, CommandError, Config, Fault, FaultPlan, Modem, Outcome, Reports, Seen,
        StartError, Submission, COMMANDS, OWN_NUMBER,
    };
}

mod pdu {
    use ismsd::pdu::{
        self, compose, join, redact, split, Body, Class, Concat, Content, Delivery, EncodeError,
        Error, Field, Format, Header, Language, Languages, Number, NumberError, Options, Payload,
        Ports, Problem, Segment, Submit, Tables, Text, Timestamp, UnknownFormat, UnknownLanguage,
        Voicemail, Width, MAX_PARTS,
    };
}

mod pdu_cdma {
    use ismsd::pdu::cdma::{
        self, Address, BearerData, CategoryProgram, CategoryResult, CauseCodes, Encoding, Kind,
        Layout, Message, MessageType, Received, ReplyOption, Status, Subaddress, Teleservice,
        UserData,
    };
}

mod pdu_gsm {
    use ismsd::pdu::gsm::{
        self, deliver_report, download_envelope, smsc_field, split_smsc, Address, Alphabet, Dcs,
        Deliver, NumberType, Pdu, Pid, SimRecord, SimStatus, Status, StatusReport, Submit, Tpdu,
        UserData, Validity,
    };
}

mod pdu_hex {
    use ismsd::pdu::hex::{self, decode, encode, HexError};
}

mod pdu_wap {
    use ismsd::pdu::wap::{
        self, ContentType, Expiry, MmsNotification, Push, WapError, WdpPorts, WdpSegment, PUSH_PORT,
    };
}

mod platform {
    use ismsd::platform::{self, Admitted, Permission, Platform};
}

mod platform_shim {
    use ismsd::platform::shim::{
        self, require_radio, BinderIndex, Binders, IDaemon, IShim, Ledger, Packet, Part, Shim,
        SERVICE_NAME, VERSION,
    };
}

mod platform_shim_wire {
    use ismsd::platform::shim::wire::{
        self, Admission, Answer, Call, Fire, Fired, Held, Job, Message, News, Offer, PartResult,
        PermissionCheck, Progress, Question, Received, Replayed, Report, Verdict,
    };
}

mod platform_standalone {
    use ismsd::platform::standalone::{self, BadCodePattern, CodePattern, Error, Policy, Server};
}

mod ril {
    use ismsd::ril::{
        self, BadRequest, BroadcastRange, CdmaMessage, Client, Connection, Deframer, Event, Family,
        GsmMessage, ImsMessage, ImsRegistration, RadioError, RadioState, RadioTechnology,
        Registration, Reply, Request, RequestKind, Response, SendError, Serial, SimIo, SimIoResult,
        SimStatus, SmsResult, Unsolicited, WireError, MAX_BODY,
    };
}

mod ril_server {
    use ismsd::ril::server::{self, greeting, read_request, write_frame, write_response};
}

mod service {
    use ismsd::service::{self, lock};
}

mod service_binder {
    use ismsd::service::binder::{
        self, Audience, Binder, Caller, Connection, DeathLink, Endpoint, Error, Exception,
        Interface, Listener, NativeBinder, Parcel, Piece, Reader, Result, Service, MAX_CALL_SIZE,
    };
}

mod service_client {
    use ismsd::service::client::{self, Client};
}

mod service_control {
    use ismsd::service::control::{
        self, Choice, IControl, IListener, InboxMessage, Mms, Notice, Prompt, SentMessage,
        SimDescription, Topic, SERVICE_NAME,
    };
}

mod service_intent {
    use ismsd::service::intent::{self, receiver, Firing, IIntentSender, Value};
}

mod service_intent_extra {
    use ismsd::service::intent::extra::{
        self, ERROR_CODE, FORMAT, IMS, MESSAGE_ID, OUTCOME_UNKNOWN, PDU, REASON, SEND_NEXT, URI,
    };
}

mod service_isms {
    use ismsd::service::isms::{
        self, serve, Call, Draft, ISms, Intents, Method, Payload, SendCall, SimCall, DUMP_JSON,
        SERVICE_NAME,
    };
}

mod store {
    use ismsd::store::{self, is_damage, open, set_aside, Error, Store, FILE_NAME};
}

mod time {
    use ismsd::time::{self, Clock, Time};
}
