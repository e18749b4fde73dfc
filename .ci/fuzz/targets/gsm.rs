//! 3GPP: a PDU, all that the daemon asks of it, its explanation, and a SIM record.

#![no_main]

use ismsd::pdu::gsm::{self, Pdu, SimRecord, Tpdu};
use ismsd::pdu::join;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (decoded, mut fields) = (Pdu::decode(data), Vec::new());
    assert_eq!(Pdu::explain(data, true, &mut fields), decoded, "explaining changes nothing");
    let _ = SimRecord::decode(data);
    let _ = gsm::download_envelope(data);

    let Ok(pdu) = decoded.map_err(|error| error.to_string()) else { return };
    let again = Pdu::decode(&pdu.encode()).expect("what was read can be written and read");
    match (pdu.tpdu, again.tpdu) {
        (Tpdu::Deliver(deliver), Tpdu::Deliver(again)) => {
            let segment = deliver.segment();
            assert_eq!(
                (&segment.sender, &segment.payload),
                (&again.sender.text(), &again.user_data.payload())
            );
            join([Some(&segment.payload), Some(&segment.payload), None, Some(&segment.payload)]);
            deliver.voicemail();
            deliver.timestamp.unix_seconds();
            gsm::deliver_report(&deliver, None, data);
        }
        (Tpdu::Submit(submit), Tpdu::Submit(again)) => {
            assert_eq!(submit.user_data.body(), again.user_data.body());
            assert_eq!(submit.destination.text(), again.destination.text());
        }
        (Tpdu::StatusReport(report), Tpdu::StatusReport(again)) => {
            assert_eq!((report.message_ref, report.status), (again.message_ref, again.status));
            assert_eq!(report.recipient.text(), again.recipient.text());
        }
        _ => panic!("the kind of message changed"),
    }
});
