//! Bearer data: the subparameters of the teleservice layer (C.S0015 4.5).

use super::bits::{BitReader, BitWriter};
use super::parameter::{read_parameter, too_short, write_parameter};
use super::{Address, Encoding, UserData};
use super::{CategoryProgram, CategoryResult, MessageType, ReplyOption, Status};
use crate::pdu::gsm::Validity;
use crate::pdu::header::Element;
use crate::pdu::reader::PduReader;
use crate::pdu::{Class, DecodeError, EncodeError, Field, Problem, Timestamp};

pub(super) const IDENTIFIER: u8 = 0x00;
const USER_DATA: u8 = 0x01;
const RESPONSE_CODE: u8 = 0x02;
const TIMESTAMP: u8 = 0x03;
const VALIDITY_ABSOLUTE: u8 = 0x04;
const VALIDITY_RELATIVE: u8 = 0x05;
const DEFERRED_ABSOLUTE: u8 = 0x06;
const DEFERRED_RELATIVE: u8 = 0x07;
const PRIORITY: u8 = 0x08;
const PRIVACY: u8 = 0x09;
const REPLY_OPTION: u8 = 0x0A;
const MESSAGE_COUNT: u8 = 0x0B;
const ALERT: u8 = 0x0C;
const LANGUAGE: u8 = 0x0D;
const CALLBACK: u8 = 0x0E;
const DISPLAY_MODE: u8 = 0x0F;
const MULTIPLE_ENCODING: u8 = 0x10;
const DEPOSIT_INDEX: u8 = 0x11;
const PROGRAM_DATA: u8 = 0x12;
const PROGRAM_RESULTS: u8 = 0x13;
const STATUS: u8 = 0x14;
const FAILURE_CAUSE: u8 = 0x15;

/// By identifier.
const NAMES: [&str; 24] = [
    "Message Identifier",
    "User Data",
    "User Response Code",
    "Message Center Time Stamp",
    "Validity Period (absolute)",
    "Validity Period (relative)",
    "Deferred Delivery (absolute)",
    "Deferred Delivery (relative)",
    "Priority Indicator",
    "Privacy Indicator",
    "Reply Option",
    "Number of Messages",
    "Alert on Message Delivery",
    "Language Indicator",
    "Call-Back Number",
    "Message Display Mode",
    "Multiple Encoding User Data",
    "Message Deposit Index",
    "Category Program Data",
    "Category Program Results",
    "Message Status",
    "TP-Failure Cause",
    "Enhanced VMN",
    "Enhanced VMN Ack",
];

/// Two-digit years from this one on are in the twentieth century (4.5.4).
const PIVOT_YEAR: u8 = 96;

/// The subparameters of one message. Enumerations hold their values on the air.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BearerData {
    /// MESSAGE_TYPE.
    pub message_type: MessageType,
    /// MESSAGE_ID.
    pub message_id: u16,
    /// User Data.
    pub user_data: Option<UserData>,
    /// User Response Code.
    pub response_code: Option<u8>,
    /// Message Center Time Stamp, in the centre's local time.
    pub timestamp: Option<Timestamp>,
    /// Validity Period, as a time.
    pub validity_absolute: Option<Timestamp>,
    /// Validity Period, on the relative scale.
    pub validity_relative: Option<u8>,
    /// Deferred Delivery Time, as a time.
    pub deferred_absolute: Option<Timestamp>,
    /// Deferred Delivery Time, on the relative scale.
    pub deferred_relative: Option<u8>,
    /// 0 normal, 1 interactive, 2 urgent, 3 emergency.
    pub priority: Option<u8>,
    /// 0 not restricted, 1 restricted, 2 confidential, 3 secret.
    pub privacy: Option<u8>,
    /// Reply Option.
    pub reply_option: Option<ReplyOption>,
    /// Number of Messages in the voice mailbox, 0 to 99.
    pub message_count: Option<u8>,
    /// 0 the phone's default, 1 low, 2 medium, 3 high.
    pub alert: Option<u8>,
    /// Language Indicator.
    pub language: Option<u8>,
    /// Call-Back Number.
    pub callback: Option<Address>,
    /// 0 at once, 1 the phone's default, 2 when the user asks.
    pub display_mode: Option<u8>,
    /// Multiple Encoding User Data: runs of text, each in its own encoding.
    pub multiple_encoding: Vec<UserData>,
    /// Message Deposit Index.
    pub deposit_index: Option<u16>,
    /// Service Category Program Data.
    pub programs: Vec<CategoryProgram>,
    /// Service Category Program Results.
    pub program_results: Vec<CategoryResult>,
    /// Message Status.
    pub status: Option<Status>,
    /// TP-Failure Cause.
    pub failure_cause: Option<u8>,
    /// Enhanced voicemail and reserved subparameters, whole, by identifier.
    pub other: Vec<(u8, Vec<u8>)>,
}

impl BearerData {
    /// Bearer data with only its Message Identifier.
    pub fn new(message_type: MessageType, message_id: u16) -> BearerData {
        BearerData { message_type, message_id, ..BearerData::default() }
    }

    /// Reads the subparameters. As on Android, a repeated one is ignored, and so is an optional
    /// one that is too short for its fields.
    pub fn decode(bytes: &[u8]) -> Result<BearerData, DecodeError> {
        BearerData::read(&mut PduReader::new(bytes))
    }

    /// Decodes, and appends each subparameter to `fields` as far as it gets.
    pub fn explain(bytes: &[u8], fields: &mut Vec<Field>) -> Result<BearerData, DecodeError> {
        BearerData::read(&mut PduReader::explaining(bytes, fields))
    }

    /// Immediate display counts as class 0.
    pub fn class(&self) -> Option<Class> {
        (self.display_mode == Some(0)).then_some(Class::Flash)
    }

    /// The status, if this is a delivery acknowledgement. One that gives none means delivered.
    pub fn delivery_status(&self) -> Option<Status> {
        (self.message_type == MessageType::DeliveryAck)
            .then(|| self.status.unwrap_or(Status::DELIVERED))
    }

    /// The Call-Back Number, or the caller that an IS-91 message names.
    pub fn callback_number(&self) -> Option<Address> {
        let is91 = || self.user_data.as_ref()?.is91_caller();
        self.callback.clone().or_else(|| Some(Address { digits: is91()?, ..Address::default() }))
    }

    /// The Number of Messages, or the count in an IS-91 voicemail notice.
    pub fn voicemail_count(&self) -> Option<u8> {
        self.message_count.or_else(|| self.user_data.as_ref()?.is91_message_count())
    }

    /// The subparameters, with those that Android writes in its order.
    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        let has_header = self.user_data.as_ref().is_some_and(|data| data.has_header);
        let mut identifier = BitWriter::default();
        identifier.write(4, self.message_type.code()).word(self.message_id).write(1, has_header);
        let octet = |value: Option<u8>| value.map(|value| vec![value]);
        let two_bits = |value: Option<u8>| value.map(|value| vec![value << 6]);
        let time = |time: Option<Timestamp>| time.map(|time| time.fields().map(to_bcd).to_vec());
        let results: Vec<u8> = self.program_results.iter().flat_map(|it| it.octets()).collect();
        let values = [
            (IDENTIFIER, Some(identifier.finish())),
            (USER_DATA, encode_runs(self.user_data.as_slice())),
            (CALLBACK, self.callback.as_ref().map(|it| it.encode(false)).transpose()?),
            (REPLY_OPTION, octet(self.reply_option.map(ReplyOption::octet))),
            (MESSAGE_COUNT, octet(self.message_count.map(|count| to_bcd(count.min(99))))),
            (VALIDITY_RELATIVE, octet(self.validity_relative)),
            (PRIVACY, two_bits(self.privacy)),
            (LANGUAGE, octet(self.language)),
            (DISPLAY_MODE, two_bits(self.display_mode)),
            (PRIORITY, two_bits(self.priority)),
            (ALERT, two_bits(self.alert)),
            (STATUS, octet(self.status.map(|status| status.0))),
            (PROGRAM_RESULTS, Some(results).filter(|results| !results.is_empty())),
            (RESPONSE_CODE, octet(self.response_code)),
            (TIMESTAMP, time(self.timestamp)),
            (VALIDITY_ABSOLUTE, time(self.validity_absolute)),
            (DEFERRED_ABSOLUTE, time(self.deferred_absolute)),
            (DEFERRED_RELATIVE, octet(self.deferred_relative)),
            (MULTIPLE_ENCODING, encode_runs(&self.multiple_encoding)),
            (DEPOSIT_INDEX, self.deposit_index.map(|index| index.to_be_bytes().to_vec())),
            (PROGRAM_DATA, CategoryProgram::encode_all(&self.programs)),
            (FAILURE_CAUSE, octet(self.failure_cause)),
        ];
        let known = values.iter().filter_map(|(id, value)| Some((*id, value.as_ref()?)));
        let mut out = Vec::new();
        for (id, value) in known.chain(self.other.iter().map(|(id, value)| (*id, value))) {
            write_parameter(&mut out, name(id), id, value)?;
        }
        Ok(out)
    }

    pub(super) fn read(input: &mut PduReader) -> Result<BearerData, DecodeError> {
        let missing = input.error(name(IDENTIFIER), Problem::Missing);
        let (mut bearer, mut has_header, mut seen) = (BearerData::default(), false, [false; 256]);
        while !input.rest().is_empty() {
            let start = input.offset();
            let (id, value) = read_parameter(input, name)?;
            if seen[usize::from(id)] {
                input.note(|| "a repeat, so ignored".to_owned());
            } else if bearer.set(id, value, &mut has_header).is_some() {
                seen[usize::from(id)] = true;
                if let Some(data) = &mut bearer.user_data {
                    data.has_header = has_header;
                }
                bearer.describe(id, has_header, input);
            } else if matches!(id, IDENTIFIER | USER_DATA) {
                return Err(too_short(name(id), start, value));
            } else {
                input.note(|| "too short for its fields, so ignored".to_owned());
            }
        }
        seen[usize::from(IDENTIFIER)].then_some(bearer).ok_or(missing)
    }

    /// Stores a subparameter, unless it is too short.
    fn set(&mut self, id: u8, value: &[u8], has_header: &mut bool) -> Option<()> {
        let bits = &mut BitReader::new(value);
        let time = || Some(Timestamp::from_fields(value.first_chunk()?.map(bcd), PIVOT_YEAR, None));
        match id {
            IDENTIFIER => {
                self.message_type = MessageType::from_code(bits.read(4)?);
                self.message_id = bits.word()?;
                *has_header = bits.flag()?;
            }
            USER_DATA => self.user_data = Some(read_run(bits)?),
            RESPONSE_CODE => self.response_code = Some(bits.read(8)?),
            TIMESTAMP => self.timestamp = Some(time()?),
            VALIDITY_ABSOLUTE => self.validity_absolute = Some(time()?),
            VALIDITY_RELATIVE => self.validity_relative = Some(bits.read(8)?),
            DEFERRED_ABSOLUTE => self.deferred_absolute = Some(time()?),
            DEFERRED_RELATIVE => self.deferred_relative = Some(bits.read(8)?),
            PRIORITY => self.priority = Some(bits.read(2)?),
            PRIVACY => self.privacy = Some(bits.read(2)?),
            REPLY_OPTION => self.reply_option = Some(ReplyOption::from_octet(bits.read(8)?)),
            MESSAGE_COUNT => self.message_count = Some(bcd(bits.read(8)?)),
            ALERT => self.alert = Some(bits.read(2)?),
            LANGUAGE => self.language = Some(bits.read(8)?),
            CALLBACK => self.callback = Some(Address::read(bits, false)?),
            DISPLAY_MODE => self.display_mode = Some(bits.read(2)?),
            MULTIPLE_ENCODING => {
                self.multiple_encoding.extend(std::iter::from_fn(|| read_run(bits)))
            }
            DEPOSIT_INDEX => self.deposit_index = Some(bits.word()?),
            PROGRAM_DATA => self.programs = CategoryProgram::read_all(bits)?,
            PROGRAM_RESULTS => {
                self.program_results.extend(std::iter::from_fn(|| CategoryResult::read(bits)));
            }
            STATUS => self.status = Some(Status(bits.read(8)?)),
            FAILURE_CAUSE => self.failure_cause = Some(bits.read(8)?),
            _ => self.other.push((id, value.to_vec())),
        }
        Some(())
    }

    /// Explains the subparameter just stored.
    fn describe(&self, id: u8, has_header: bool, input: &mut PduReader) {
        if !input.is_explaining() {
            return;
        }
        fn each<T: ToString>(values: impl IntoIterator<Item = T>) -> Vec<String> {
            values.into_iter().map(|value| value.to_string()).collect()
        }
        let named =
            |value: Option<u8>, names: [&str; 4]| each(value.map(|it| names[usize::from(it)]));
        let run =
            |run: &UserData| format!("{} fields, {}", run.num_fields(), run.encoding().name());
        let notes = match id {
            IDENTIFIER => {
                let header = if has_header { ", the user data has a header" } else { "" };
                vec![format!("{}, id {}{header}", self.message_type.name(), self.message_id)]
            }
            USER_DATA => {
                let elements =
                    self.user_data.iter().flat_map(|it| Element::all(it.header_elements()));
                [each(self.user_data.iter().map(run)), each(elements.map(|it| it.0))].concat()
            }
            RESPONSE_CODE => each(self.response_code),
            TIMESTAMP => each(self.timestamp),
            VALIDITY_ABSOLUTE => each(self.validity_absolute),
            VALIDITY_RELATIVE => each(self.validity_relative.map(relative_period)),
            DEFERRED_ABSOLUTE => each(self.deferred_absolute),
            DEFERRED_RELATIVE => each(self.deferred_relative.map(relative_period)),
            PRIORITY => named(self.priority, ["normal", "interactive", "urgent", "emergency"]),
            PRIVACY => {
                named(self.privacy, ["not restricted", "restricted", "confidential", "secret"])
            }
            REPLY_OPTION => each(self.reply_option),
            MESSAGE_COUNT => each(self.message_count),
            ALERT => named(self.alert, ["default", "low", "medium", "high"]),
            LANGUAGE => each(self.language.map(language)),
            CALLBACK => each(self.callback.as_ref().map(Address::describe)),
            DISPLAY_MODE => {
                named(self.display_mode, ["at once", "default", "on request", "reserved"])
            }
            MULTIPLE_ENCODING => each(self.multiple_encoding.iter().map(run)),
            DEPOSIT_INDEX => each(self.deposit_index),
            PROGRAM_DATA => each(self.programs.iter().map(|program| {
                format!("operation {} on category {}", program.operation, program.category)
            })),
            PROGRAM_RESULTS => each(self.program_results.iter().map(|result| {
                format!("result {} for category {}", result.result, result.category)
            })),
            STATUS => each(self.status),
            FAILURE_CAUSE => each(self.failure_cause),
            _ => vec!["kept whole".to_owned()],
        };
        notes.into_iter().for_each(|note| input.note(|| note));
    }
}

pub(super) fn name(id: u8) -> &'static str {
    NAMES.get(usize::from(id)).unwrap_or(&"reserved subparameter")
}

fn read_run(bits: &mut BitReader) -> Option<UserData> {
    let encoding = Encoding::read(bits)?;
    UserData::read(bits, encoding)
}

/// `None` if there are no runs.
fn encode_runs(runs: &[UserData]) -> Option<Vec<u8>> {
    let mut bits = BitWriter::default();
    for run in runs {
        run.encoding().write(&mut bits);
        run.write(&mut bits);
    }
    (!runs.is_empty()).then(|| bits.finish())
}

/// Two decimal digits; one that is not counts as 0.
fn bcd(octet: u8) -> u8 {
    crate::pdu::gsm::from_digits(octet.rotate_left(4))
}

fn to_bcd(value: u8) -> u8 {
    crate::pdu::gsm::to_digits(value).rotate_left(4)
}

/// 3GPP's scale, but for its last values (table 4.5.6-1).
fn relative_period(step: u8) -> String {
    match step {
        0..=244 => return Validity::Relative(step).to_string(),
        245 => "indefinite",
        246 => "immediate",
        247 => "until the phone is inactive",
        248 => "until the registration area changes",
        _ => "reserved",
    }
    .to_owned()
}

fn language(code: u8) -> String {
    let names =
        ["unknown", "English", "French", "Spanish", "Japanese", "Korean", "Chinese", "Hebrew"];
    names.get(usize::from(code)).map_or_else(|| format!("language {code}"), |&name| name.to_owned())
}
