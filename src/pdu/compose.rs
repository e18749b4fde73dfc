//! From a message to the PDUs that send it.

use super::alphabet::packing::septets_in;
use super::{cdma, gsm, Concat, EncodeError, Format, Header, Languages, Number, Ports};
use super::{Tables, Text, Width, MAX_SEPTETS};

/// What a message holds.
#[derive(Debug, Clone, Copy)]
pub enum SubmitContent<'a> {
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
pub struct SubmitOptions<'a> {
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
pub enum SubmitPdu {
    /// For 3GPP.
    Gsm(gsm::Submit),
    /// For 3GPP2.
    Cdma(cdma::Message),
}

/// Makes a submit of each part, all in one encoding.
pub fn compose(
    format: Format,
    to: &Number,
    content: SubmitContent,
    options: &SubmitOptions,
) -> Result<Vec<SubmitPdu>, EncodeError> {
    let parts = match content {
        SubmitContent::Text(parts) => parts,
        SubmitContent::Data { port, bytes } => return data(format, to, port, bytes, options),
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
    options: &SubmitOptions,
) -> Result<Vec<SubmitPdu>, EncodeError> {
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
    options: &'a SubmitOptions<'a>,
}

impl Series<'_> {
    /// In septets if every part fits so, else in UCS-2.
    #[inline]
    fn for_gsm(&self) -> Result<Vec<SubmitPdu>, EncodeError> {
        let to = gsm::Address::from(self.to);
        let blank = |index| self.options.gsm(index, to.clone(), gsm::UserData::EMPTY);
        let mut submits = Vec::with_capacity(self.parts.len());
        submits.extend((0..self.parts.len()).map(blank));
        let misfit = user_data(&mut submits)
            .zip(self.parts)
            .enumerate()
            .position(|(index, (data, part))| !data.fill_septets(&self.septet_header(index), part));
        let Some(misfit) = misfit else { return Ok(submits) };
        user_data(&mut submits).take(misfit).for_each(|data| *data = gsm::UserData::EMPTY);
        for (index, (data, part)) in user_data(&mut submits).zip(self.parts).enumerate() {
            data.fill_ucs2(&self.header(index), part)
                .map_err(|error| self.why_not(misfit, error.in_part(index + 1)))?;
        }
        Ok(submits)
    }

    /// The part at `index` did not go into septets. If that was for its length, so much is said.
    #[cold]
    fn why_not(&self, index: usize, in_ucs2: EncodeError) -> EncodeError {
        match gsm::UserData::septets(&self.septet_header(index), &self.parts[index]) {
            Err(error @ EncodeError::PartTooLong { .. }) => error.in_part(index + 1),
            _ => in_ucs2,
        }
    }

    #[inline(always)]
    fn septet_header(&self, index: usize) -> Header {
        let mut header = self.header(index);
        if self.options.languages != Languages::NONE {
            header.tables = best_tables(&self.parts[index], header, self.options.languages);
        }
        header
    }

    /// Android's choice of encoding comes first. The others serve where it would lose characters
    /// or refuse the text.
    fn for_cdma(&self) -> Result<Vec<SubmitPdu>, EncodeError> {
        use cdma::UserData as Data;
        let encoders = if self.options.reference.is_none() || self.options.cdma_ascii {
            [Data::ascii, Data::unicode, Data::septets]
        } else {
            [Data::septets, Data::unicode, Data::ascii]
        };
        let mut failure = None;
        for encode in encoders {
            let submit = |(index, part)| {
                let data = encode(&self.header(index), part).map_err(|it| it.in_part(index + 1))?;
                self.options.cdma(index, self.to, data)
            };
            match self.parts.iter().enumerate().map(submit).collect() {
                Ok(submits) => return Ok(submits),
                Err(EncodeError::Unencodable { .. }) => {}
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        // Unicode has every character, so it failed for length.
        Err(failure.unwrap_or(EncodeError::NoParts))
    }

    #[inline]
    fn header(&self, index: usize) -> Header {
        let mut header = Header::default();
        if let Some(reference) = self.options.reference.map(u16::from) {
            let (total, seq) = (self.total, index as u8 + 1);
            header.concat = Some(Concat { reference, width: Width::Eight, total, seq });
        }
        header
    }
}

#[inline]
fn user_data(submits: &mut [SubmitPdu]) -> impl Iterator<Item = &mut gsm::UserData> {
    submits.iter_mut().filter_map(|submit| match submit {
        SubmitPdu::Gsm(submit) => Some(&mut submit.user_data),
        SubmitPdu::Cdma(_) => None,
    })
}

/// Of the tables that `part` fits in, those that Android rates cheapest; failing any, the default.
fn best_tables(part: &Text, header: Header, languages: Languages) -> Tables {
    let rate = |tables: Tables| {
        let text = tables.measure(part.units())?;
        let with = |header| text + septets_in(Header { tables, ..header }.octets());
        Some((tables, (with(header) > MAX_SEPTETS, with(Header::default()))))
    };
    let best = Tables::allowed_by(languages).filter_map(rate).min_by_key(|&(_, rating)| rating);
    best.map_or(Tables::DEFAULT, |(tables, _)| tables)
}

impl SubmitOptions<'_> {
    fn wants_report(&self, index: usize) -> bool {
        self.status_reports.get(index) == Some(&true)
    }

    #[inline]
    fn gsm(&self, index: usize, to: gsm::Address, user_data: gsm::UserData) -> SubmitPdu {
        SubmitPdu::Gsm(gsm::Submit {
            status_report_request: self.wants_report(index),
            validity: self.validity_minutes.and_then(gsm::Validity::from_minutes),
            ..gsm::Submit::new(to, user_data)
        })
    }

    fn cdma(
        &self,
        index: usize,
        to: &Number,
        data: cdma::UserData,
    ) -> Result<SubmitPdu, EncodeError> {
        let ack = cdma::ReplyOption { delivery_ack: true, ..Default::default() };
        let bearer = cdma::BearerData {
            user_data: Some(data),
            reply_option: self.wants_report(index).then_some(ack),
            priority: self.priority.filter(|&priority| priority <= 3),
            ..cdma::BearerData::new(cdma::MessageType::Submit, 0)
        };
        cdma::Message::new(to.into(), &bearer).map(SubmitPdu::Cdma)
    }
}
