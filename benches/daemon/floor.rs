//! The least that any durable dispatcher must do: the same round trips, and as many syncs.
//!
//! A sync here is the cheapest there is: one block, overwritten in place, and `fdatasync`.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Sender};
use std::sync::Arc;

use ismsd::pdu::gsm::{Address, Submit, UserData};
use ismsd::pdu::Header;
use ismsd::ril::{GsmMessage, Request, Serial};
use ismsd::service::binder::{
    Audience, Binder, Caller, Endpoint, Listener, Parcel, Reader, Result, Service,
};
use ismsd::service::intent::Firing;
use ismsd::service::isms::{self, Call, ISms};

use crate::rig::TEXT;
use crate::support::FRIEND;

const SEND: Serial = Serial(1);
const ACK: Serial = Serial(2);
const NEW_SMS: i32 = 1003;

struct Floor {
    disk: Arc<File>,
    rild: Arc<UnixStream>,
    frame: Vec<u8>,
    intents: Sender<Binder>,
}

impl Service for Floor {
    fn transact(&self, _: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        let Call::Send(mut call) = Call::decode(code, data)? else { panic!("not a send") };
        self.intents.send(call.intents.sent.remove(0).unwrap()).unwrap();
        sync(&self.disk);
        (&*self.rild).write_all(&self.frame).unwrap();
        Ok(Parcel::reply())
    }
}

fn sync(disk: &File) {
    disk.write_all_at(&[1; 256], 0).unwrap();
    disk.sync_data().unwrap();
}

pub fn serve() {
    let (disk, rild) =
        (Arc::new(File::create("disk").unwrap()), Arc::new(UnixStream::connect("rild").unwrap()));
    let data = UserData::text(&Header::default(), &TEXT.into()).unwrap();
    let message = GsmMessage {
        smsc: None,
        tpdu: Submit::new(Address::parse(FRIEND).unwrap(), data).encode(),
    };
    let frame = Request::SendSms { message, expect_more: false }.encode(SEND).unwrap();
    let ack = Request::SmsAcknowledge { success: true, cause: 0 }.encode(ACK).unwrap();
    let (intents, waiting) = mpsc::channel();
    let service =
        Binder::serve::<ISms>(Floor { disk: disk.clone(), rild: rild.clone(), frame, intents });
    let mut listener = Listener::bind(&Endpoint::Socket("isms".into()), Audience::Owner).unwrap();
    listener.publish(&[(isms::SERVICE_NAME, service)]).unwrap();

    let (mut from_rild, mut length, mut body) = (BufReader::new(&*rild), [0; 4], [0; 8192]);
    while from_rild.read_exact(&mut length).is_ok() {
        from_rild.read_exact(&mut body[..u32::from_be_bytes(length) as usize]).unwrap();
        // The second word is a reply's serial, or an indication's number.
        let subject = i32::from_le_bytes(body[4..8].try_into().unwrap());
        if subject == SEND.0 {
            sync(&disk);
            Firing::new(-1).send(&waiting.recv().unwrap()).unwrap();
        } else if subject == NEW_SMS {
            sync(&disk);
            (&*rild).write_all(&ack).unwrap();
        }
    }
}
