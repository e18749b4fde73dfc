//! The simulated SIM: EF_SMS, the default service centre, and the toolkit's answer.

use crate::ril::{describe_ef_sms, GsmMessage, RadioError, SimIo, SimIoResult, SimStatus};

const FREE: u8 = 0x00;
const FILLER: u8 = 0xFF;

// Status words (TS 51.011 9.4).
const NORMAL: (u8, u8) = (0x90, 0x00);
const OUT_OF_RANGE: (u8, u8) = (0x94, 0x02);
const FILE_NOT_FOUND: (u8, u8) = (0x94, 0x04);
const WRONG_LENGTH: (u8, u8) = (0x67, 0x00);
const UNKNOWN_INSTRUCTION: (u8, u8) = (0x6D, 0x00);

type Record = [u8; SimIo::SMS_RECORD_LEN];

pub(super) struct Card {
    records: Vec<Record>,
    /// Whether it describes its files as a USIM does, and not as a 2G SIM.
    is_usim: bool,
    pub smsc: String,
    pub envelope_answer: SimIoResult,
}

impl Card {
    pub fn new(records: u8, is_usim: bool) -> Self {
        Self {
            records: vec![free_record(); records.into()],
            is_usim,
            smsc: super::service_centre::SMSC.into(),
            envelope_answer: answer(NORMAL, Vec::new()),
        }
    }

    /// Keeps a 3GPP message, and gives its record's number.
    pub fn write_gsm(
        &mut self,
        status: SimStatus,
        message: &GsmMessage,
    ) -> Result<i32, RadioError> {
        let smsc = message.smsc.as_deref().filter(|smsc| !smsc.is_empty()).unwrap_or(&[0]);
        self.write(status, &[smsc, &message.tpdu].concat())
    }

    /// Keeps what follows the status byte in a record, and gives that record's number.
    pub fn write(&mut self, status: SimStatus, content: &[u8]) -> Result<i32, RadioError> {
        // TS 51.011 10.5.3
        let status = match status {
            SimStatus::Read => 0x01,
            SimStatus::Unread => 0x03,
            SimStatus::Sent => 0x05,
            SimStatus::Unsent => 0x07,
        };
        let mut filled = [FILLER; SimIo::SMS_RECORD_LEN];
        filled[0] = status;
        let room = filled.get_mut(1..=content.len()).ok_or(RadioError::INVALID_SMS_FORMAT)?;
        room.copy_from_slice(content);
        let free = self.records.iter_mut().zip(1..).find(|(record, _)| record[0] & 1 == FREE);
        let (record, number) = free.ok_or(RadioError::SIM_FULL)?;
        *record = filled;
        Ok(number)
    }

    pub fn delete(&mut self, number: i32) -> Result<(), RadioError> {
        *self.record(number).ok_or(RadioError::INVALID_ARGUMENTS)? = free_record();
        Ok(())
    }

    pub fn io(&mut self, io: &SimIo) -> SimIoResult {
        self.try_io(io)
            .map_or_else(|status| answer(status, Vec::new()), |data| answer(NORMAL, data))
    }

    fn try_io(&mut self, io: &SimIo) -> Result<Vec<u8>, (u8, u8)> {
        match (io.file, io.command) {
            (SimIo::EF_SMS, SimIo::GET_RESPONSE) => Ok(self.describe()),
            (SimIo::EF_SMS, SimIo::READ_RECORD) => {
                let record = self.record(io.p1).ok_or(OUT_OF_RANGE)?;
                (io.p3 == record.len() as i32).then(|| record.to_vec()).ok_or(WRONG_LENGTH)
            }
            (SimIo::EF_SMS, SimIo::UPDATE_RECORD) => {
                let data = io.data.as_deref().unwrap_or_default();
                let new = data.try_into().map_err(|_| WRONG_LENGTH)?;
                *self.record(io.p1).ok_or(OUT_OF_RANGE)? = new;
                Ok(Vec::new())
            }
            (SimIo::EF_SMS, _) => Err(UNKNOWN_INSTRUCTION),
            _ => Err(FILE_NOT_FOUND),
        }
    }

    fn describe(&self) -> Vec<u8> {
        let records = self.records.len() as u8;
        if !self.is_usim {
            return describe_ef_sms(records);
        }
        // File Control Parameters (TS 102 221 11.1.1.3): descriptor, name, life cycle and size.
        let length = SimIo::SMS_RECORD_LEN as u8;
        let [high, low] = (u16::from(records) * u16::from(length)).to_be_bytes();
        let descriptor = [0x82, 5, 0x42, 0x21, 0, length, records];
        let others = [0x83, 2, 0x6F, 0x3C, 0x8A, 1, 0x05, 0x80, 2, high, low];
        [&[0x62, (descriptor.len() + others.len()) as u8][..], &descriptor, &others].concat()
    }

    fn record(&mut self, number: i32) -> Option<&mut Record> {
        self.records.get_mut(usize::try_from(number).ok()?.checked_sub(1)?)
    }
}

fn free_record() -> Record {
    std::array::from_fn(|index| if index == 0 { FREE } else { FILLER })
}

fn answer((sw1, sw2): (u8, u8), data: Vec<u8>) -> SimIoResult {
    SimIoResult { sw1, sw2, data }
}
