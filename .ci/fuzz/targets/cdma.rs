//! 3GPP2: a message in each layout, and bearer data under each teleservice.

#![no_main]

use ismsd::pdu::cdma::{Incoming, Layout, Message, Teleservice};
use ismsd::pdu::join;

const LAYOUTS: [Layout; 4] =
    [Layout::Transport, Layout::RuimRecord, Layout::AndroidSubmit, Layout::AndroidPdu];
const TELESERVICES: [Teleservice; 5] = [
    Teleservice::WMT,
    Teleservice::VMN,
    Teleservice::WAP,
    Teleservice::WRAPPED_WAP,
    Teleservice::MWI,
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let choice = usize::from(choice) % (LAYOUTS.len() + TELESERVICES.len());
    let message = match LAYOUTS.get(choice) {
        Some(&layout) => {
            let _ = Message::explain(bytes, layout, &mut Vec::new());
            Message::decode(bytes, layout)
        }
        None => {
            let teleservice = TELESERVICES[choice - LAYOUTS.len()];
            Ok(Message { teleservice, bearer: bytes.to_vec(), ..Message::default() })
        }
    };
    let Ok(mut message) = message.map_err(|error| error.to_string()) else { return };

    if let Ok(Incoming::Segment(segment)) = message.receive() {
        join([Some(&segment.payload), Some(&segment.payload), None, Some(&segment.payload)]);
    }
    for layout in LAYOUTS {
        if let Ok(encoded) = message.encode(layout) {
            let again = Message::decode(&encoded, layout).expect("what was written can be read");
            assert_eq!(again.bearer, message.bearer);
        }
    }
    if let Ok(bearer) = message.bearer_data() {
        let _ = bearer.encode();
        bearer.callback_number();
        message.set_message_id(1);
    }
});
