//! WAP: a push, an MMS notification and a WDP segment.

#![no_main]

use ismsd::pdu::wap::{MmsNotification, Push, WdpSegment};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut body = data;
    if let Ok(push) = Push::decode(data) {
        assert!(push.header.end == push.body.start && push.body.end == data.len());
        body = &data[push.data()];
    }
    if let Ok(notification) = MmsNotification::decode(body) {
        let pdu = notification.to_push();
        let again = MmsNotification::decode(&pdu[Push::decode(&pdu).unwrap().body]).unwrap();
        assert_eq!((again.size, again.expiry), (notification.size, notification.expiry));
        assert_eq!(again.location, notification.location);
    }
    if let Ok(segment) = WdpSegment::decode(data) {
        assert!(segment.index < segment.total && data.ends_with(segment.data));
    }
});
