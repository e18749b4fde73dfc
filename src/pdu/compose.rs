//! From a message to the PDUs that send it.

use super::alphabet::packing::septets_in;
use super::{cdma, gsm, Concat, EncodeError, Format, Header, Languages, Number, Ports};
use super::{Tables, Text, Width};

/// What a message holds.
#[derive(Debug, Clone, Copy)]
pub enum Content<'a> {
    /// Parts from [`split`](super::split) or from an app; they are sent as given.
    Text(&'a [Text]),
    /// Up to 133 bytes for an application port.
    Data {
        /// The receiver's port.
        port: u16,
        /// The bytes.
        bytes: &'a [u8],
    },
}

/// How a message is to be sent.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options<'a> {
    /// The concatenation reference. Without one, each part is a message of its own.
    pub reference: Option<u8>,
    /// Whether each part asks for a status report; those past the end do not.
    pub status_reports: &'a [bool],
    /// 3GPP: how long the centre should keep trying. Left out unless 5 to 635,040.
    pub validity_minutes: Option<u32>,
    /// 3GPP2: 0 (normal) to 3 (emergency). Left out otherwise.
    pub priority: Option<u8>,
    /// 3GPP: the national tables that may be used.
    pub languages: Languages,
    /// 3GPP2: the carrier wants long messages in 7-bit ASCII, not the GSM alphabet.
    pub cdma_ascii: bool,
}

/// One part, lacking only its TP-MR or message identifier.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(clippy::large_enum_variant)] // Boxing would cost an allocation for each part.
pub enum Submit {
    /// For 3GPP.
    Gsm(gsm::Submit),
    /// For 3GPP2.
    Cdma(cdma::Message),
}

/// Makes a submit of each part, all in one encoding.
pub fn compose(
    format: Format,
    to: &Number,
    content: Content,
    options: &Options,
) -> Result<Vec<Submit>, EncodeError> {
    let parts = match content {
        Content::Text(parts) => parts,
        Content::Data { port, bytes } => return data(format, to, port, bytes, options),
    };
    let total = match u8::try_from(parts.len()) {
        Ok(0) => return Err(EncodeError::NoParts),
        Ok(total) => total,
        Err(_) => return Err(EncodeError::TooManyParts),
    };
    let series = Series { to, parts, total, options };
    match format {
        Format::Gsm => series.for_gsm(),
        Format::Cdma => series.for_cdma(),
    }
}

fn data(
    format: Format,
    to: &Number,
    port: u16,
    bytes: &[u8],
    options: &Options,
) -> Result<Vec<Submit>, EncodeError> {
    let ports = Ports { destination: port, source: 0, width: Width::Sixteen };
    let header = Header { ports: Some(ports), ..Header::default() };
    Ok(vec![match format {
        Format::Gsm => options.gsm(0, to.into(), gsm::UserData::octets(&header, bytes)?),
        Format::Cdma => options.cdma(0, to, cdma::UserData::octets(&header, bytes)?)?,
    }])
}

struct Series<'a> {
    to: &'a Number,
    parts: &'a [Text],
    total: u8,
    options: &'a Options<'a>,
}

impl Series<'_> {
    fn for_gsm(&self) -> Result<Vec<Submit>, EncodeError> {
        let (to, options) = (gsm::Address::from(self.to), self.options);
        let mut submits = Vec::with_capacity(self.parts.len());
        let in_septets = self.each(&mut submits, |index, header, part| {
            let header = Header { tables: best_tables(part, header, options.languages), ..header };
            Ok(options.gsm(index, to.clone(), gsm::UserData::septets(&header, part)?))
        });
        match in_septets {
            // A part that is too long in septets is too long in UCS-2 as well.
            Err(EncodeError::Unencodable { .. }) => {
                self.each(&mut submits, |index, header, part| {
                    Ok(options.gsm(index, to.clone(), gsm::UserData::ucs2(&header, part)?))
                })
            }
            other => other,
        }?;
        Ok(submits)
    }

    /// Android's choice of encoding comes first. The others serve where it would lose characters
    /// or refuse the text.
    fn for_cdma(&self) -> Result<Vec<Submit>, EncodeError> {
        use cdma::UserData as Data;
        let encoders = if self.options.reference.is_none() || self.options.cdma_ascii {
            [Data::ascii, Data::unicode, Data::septets]
        } else {
            [Data::septets, Data::unicode, Data::ascii]
        };
        let mut submits = Vec::with_capacity(self.parts.len());
        let mut failure = None;
        for encode in encoders {
            match self.each(&mut submits, |index, header, part| {
                self.options.cdma(index, self.to, encode(&header, part)?)
            }) {
                Ok(()) => return Ok(submits),
                Err(EncodeError::Unencodable { .. }) => {}
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        Err(failure.unwrap_or(EncodeError::NoParts))
    }

    /// Replaces `submits` with one for each part.
    #[inline]
    fn each(
        &self,
        submits: &mut Vec<Submit>,
        submit: impl Fn(usize, Header, &Text) -> Result<Submit, EncodeError>,
    ) -> Result<(), EncodeError> {
        submits.clear();
        for (index, part) in self.parts.iter().enumerate() {
            let concat = self.options.reference.map(|reference| Concat {
                reference: reference.into(),
                width: Width::Eight,
                total: self.total,
                seq: index as u8 + 1,
            });
            match submit(index, Header { concat, ..Header::default() }, part) {
                Ok(submit) => submits.push(submit),
                Err(EncodeError::PartTooLong { length, limit, unit, .. }) => {
                    return Err(EncodeError::PartTooLong { part: index + 1, length, limit, unit })
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// The tables that make `part` shortest, their header elements counted; failing any, the default.
#[inline]
fn best_tables(part: &Text, header: Header, languages: Languages) -> Tables {
    if languages == Languages::NONE {
        return Tables::DEFAULT;
    }
    let cost = |tables: Tables| {
        let header = Header { tables, ..header };
        Some((tables, septets_in(header.octets()) + tables.measure(part.units())?))
    };
    let best = languages.tables().filter_map(cost).min_by_key(|&(_, septets)| septets);
    best.map_or(Tables::DEFAULT, |(tables, _)| tables)
}

impl Options<'_> {
    fn wants_report(&self, index: usize) -> bool {
        self.status_reports.get(index) == Some(&true)
    }

    #[inline]
    fn gsm(&self, index: usize, to: gsm::Address, user_data: gsm::UserData) -> Submit {
        Submit::Gsm(gsm::Submit {
            status_report_request: self.wants_report(index),
            validity: self.validity_minutes.and_then(gsm::Validity::from_minutes),
            ..gsm::Submit::new(to, user_data)
        })
    }

    fn cdma(&self, index: usize, to: &Number, data: cdma::UserData) -> Result<Submit, EncodeError> {
        let ack = cdma::ReplyOption { delivery_ack: true, ..Default::default() };
        let bearer = cdma::BearerData {
            user_data: Some(data),
            reply_option: self.wants_report(index).then_some(ack),
            priority: self.priority.filter(|&priority| priority <= 3),
            ..cdma::BearerData::new(cdma::MessageType::Submit, 0)
        };
        cdma::Message::new(to.into(), &bearer).map(Submit::Cdma)
    }
}
