//! An AT modem's bytes, through the line parser and the whole session behind it.
//!
//! The input is cut at each 0xFF. A piece's first byte chooses what else happens, and the rest
//! comes from the modem.

#![no_main]

use std::time::Duration;

use ismsd::at::{Output, Pin, Session, SessionConfig};
use ismsd::ril::{GsmMessage, Request, Response, Serial, SimIo, SimStatus};
use ismsd::time::Time;

const TPDU: [u8; 8] = [0x01, 0x00, 0x01, 0x81, 0xF1, 0x00, 0x00, 0x00];

struct Driver {
    session: Session,
    now: Time,
    requests: i32,
    replied: Vec<Serial>,
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let session = Session::new(SessionConfig::default(), Vec::new());
    let mut driver = Driver { session, now: Time(0), requests: 0, replied: Vec::new() };
    driver.session.port_opened(driver.now);
    for piece in data.split(|&byte| byte == 0xFF) {
        let Some((&action, bytes)) = piece.split_first() else { continue };
        driver.act(action);
        driver.session.receive(driver.now, bytes);
        driver.drain();
    }
    driver.session.port_closed(ismsd::at::Problem::PortMissing);
    driver.drain();
    driver.replied.sort();
    assert!(driver.replied.into_iter().eq((1..=driver.requests).map(Serial)), "one reply each");
});

impl Driver {
    fn act(&mut self, action: u8) {
        let message = GsmMessage { smsc: None, tpdu: TPDU.into() };
        let request = match action % 12 {
            0 => Request::SendSms { message, expect_more: action > 127 },
            1 => Request::SmsAcknowledge { success: true, cause: 0 },
            2 => Request::SmsAcknowledge { success: false, cause: action | 0xD3 },
            3 => Request::SimIo(SimIo::on_ef_sms(SimIo::READ_RECORD, (action / 12).into(), 4, 176)),
            4 => Request::WriteSmsToSim(SimStatus::Read, message),
            5 => Request::DeleteSmsOnSim((action / 12).into()),
            6 => return self.wait(),
            // A modem that agrees to everything gets the session through its set-up.
            7 | 8 => return (0..action / 4).for_each(|_| self.agree()),
            _ => return self.session.refresh_status(self.now),
        };
        self.requests += 1;
        self.session.request(self.now, Serial(self.requests), request);
    }

    fn wait(&mut self) {
        self.now = self.session.deadline().unwrap_or(self.now).max(self.now);
        self.session.advance(self.now);
    }

    fn agree(&mut self) {
        self.session.receive(self.now, b"\r\nOK\r\n");
        if self.session.deadline().is_some_and(|due| due < self.now + Duration::from_secs(1)) {
            self.wait();
        }
        self.drain();
    }

    /// Whatever the modem says, we write only ESC, our own PDUs, and single commands.
    fn drain(&mut self) {
        while let Some(output) = self.session.next_output() {
            match output {
                Output::Write(bytes) => match &bytes[..] {
                    [0x1B, b'\r'] => {}
                    [pdu @ .., 0x1A] => assert!(pdu.iter().all(u8::is_ascii_hexdigit)),
                    [b'A', b'T', command @ .., b'\r'] => {
                        assert!(command
                            .iter()
                            .all(|byte| byte.is_ascii_graphic() && *byte != b';'));
                    }
                    _ => panic!("wrote {bytes:?}"),
                },
                Output::Respond(response) => {
                    response.encode().expect("it fits the rild protocol");
                    if let Response::Reply { serial, .. } = response {
                        self.replied.push(serial);
                    }
                }
                Output::FindPin => {
                    self.session.enter_pin(self.now, Ok(Pin::parse("1234").unwrap()))
                }
                Output::SaveUnreadable(_) => self.session.pdu_saved(self.now, true),
                _ => {}
            }
        }
    }
}
