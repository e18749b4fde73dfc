//! The rild protocol: a frame in either direction, and a stream as the client meets it.

#![no_main]

use ismsd::ril::{Client, Event, Request, RequestKind, Response, Serial};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&asked, body)) = data.split_first() else { return };

    if let Ok((serial, request)) = Request::decode(body) {
        let frame = request.encode(serial).expect("what was read can be written");
        assert_eq!(Request::decode(&frame[4..]), Ok((serial, request)));
    }

    let kind = RequestKind::from_number(asked.into());
    if let Ok(response) = Response::decode(body, |_| kind) {
        let frame = response.encode().expect("what was read can be written");
        assert_eq!(Response::decode(&frame[4..], |_| kind), Ok(response));
    }

    let (mut client, mut greeted) = (Client::default(), false);
    for chunk in body.chunks(usize::from(asked) + 1) {
        if client.receive(chunk).is_err() {
            break;
        }
        while let Some(event) = client.next_event() {
            assert_ne!(matches!(event, Event::Connected { .. }), greeted, "one greeting, first");
            greeted = true;
            let _ = client.send(Serial(1), &Request::VoiceRegistrationState);
        }
        if let Some(output) = client.output() {
            assert!(greeted, "nothing is written before the greeting");
            client.advance(output.len().div_ceil(2));
        }
    }
});
