//! SmsTracker: results, extras, retries, order and timeouts.

use ismsd::dispatch::*;
use ismsd::pdu::{Format, Number};
use ismsd::ril::{RadioError, RadioState, Reply, Request, SmsResult, Unsolicited};

use crate::messages::*;
use crate::phone::Phone;

const RETRY: RadioError = RadioError::SMS_SEND_FAIL_RETRY;

fn expects_more(request: &Request) -> bool {
    matches!(request, Request::SendSms { expect_more: true, .. })
}

fn failure(reference: i32, error_code: i32) -> Option<Reply> {
    Some(Reply::Sms(SmsResult { reference, ack_pdu: None, error_code }))
}

#[test]
fn parts_go_in_order_and_the_last_says_send_next() {
    let mut phone = Phone::new();
    phone.send(text(&["one", "two", "three"]));
    let sent = [phone.succeed(1), phone.succeed(2), phone.succeed(3)];
    assert_eq!(sent.each_ref().map(words), ["one", "two", "three"]);
    assert_eq!(sent.each_ref().map(expects_more), [true, true, false]);
    let headers = sent.each_ref().map(|part| gsm_submit(part).user_data.header().concat.unwrap());
    assert_eq!(headers.map(|concat| (concat.seq, concat.total)), [(1, 3), (2, 3), (3, 3)]);
    assert!(headers.iter().all(|concat| concat.reference == headers[0].reference));

    let results = phone.results();
    let seen: Vec<_> = results.iter().map(|r| (r.index, r.outcome.code.0, r.send_next())).collect();
    assert_eq!(seen, [(0, -1, false), (1, -1, false), (2, -1, true)]);
    assert_eq!(results[2].finish, Some(MessageSummary { any_part_failed: false }));
}

#[test]
fn each_long_message_gets_its_own_reference() {
    let mut phone = Phone::new();
    let mut reference = || {
        phone.send(text(&["a", "b"]));
        phone.succeed(1);
        gsm_submit(&phone.succeed(2)).user_data.header().concat.unwrap().reference
    };
    assert_eq!((reference() + 1) % 256, reference());
}

#[test]
fn a_single_part_has_no_header_and_no_send_next() {
    let mut phone = Phone::new();
    let mut message = text(&["hello"]);
    message.smsc = Some(Number::parse("+15555550100").unwrap());
    message.destination = Number::parse("+15555550123").unwrap();
    phone.send(message);
    let Request::SendSms { message, expect_more: false } = phone.succeed(42) else { panic!() };
    // The bytes of the recorded frame `send_sms.ok.request`.
    assert_eq!(ismsd::pdu::hex::encode(&message.smsc.unwrap()), "07915155550501F0");
    assert_eq!(ismsd::pdu::hex::encode(&message.tpdu), "01000B915155550521F3000005E8329BFD06");
    assert!(!phone.results()[0].send_next());
}

#[test]
fn the_caller_can_expect_more_after_the_last_part() {
    let mut phone = Phone::new();
    let options = Options { expect_more: true, ..Options::default() };
    phone.send(Outgoing { options, ..text(&["a"]) });
    assert!(expects_more(&phone.succeed(1)));
}

#[test]
fn a_failed_part_does_not_stop_the_rest_but_fails_the_message() {
    let mut phone = Phone::new();
    let options = Options { app_message_id: 77, ..Options::default() };
    phone.send(Outgoing { options, ..text(&["a", "b"]) });
    phone.answer(RadioError::NETWORK_REJECT, failure(0, 21));
    phone.answer(RadioError::SUCCESS, failure(1, 0));
    let [first, last] = &phone.results()[..] else { panic!() };
    assert_eq!((first.outcome.code.0, first.outcome.error_code), (102, Some(21)));
    assert_eq!((first.app_message_id(), last.app_message_id()), (Some(77), None));
    assert_eq!((last.outcome.code, last.outcome.error_code), (ResultCode::OK, None));
    assert_eq!(last.finish, Some(MessageSummary { any_part_failed: true }));
}

#[test]
fn every_radio_error_has_androids_result() {
    // The error, its result, and whether apps that target an API level below 33 get 1 instead.
    #[rustfmt::skip]
    let table = [
        (1, 100, false), (2, 124, false), (4, 126, true), (5, 127, true), (6, 114, false),
        (7, 119, false), (11, 120, false), (12, 128, true), (14, 6, false), (37, 105, false),
        (38, 113, false), (39, 108, false), (40, 111, false), (41, 103, false), (42, 118, false),
        (43, 129, true), (44, 104, false), (45, 130, true), (46, 115, false), (48, 131, true),
        (49, 112, false), (50, 106, false), (51, 132, true), (52, 133, true), (53, 102, false),
        (54, 117, false), (56, 107, false), (57, 109, false), (58, 19, false), (60, 116, false),
        (62, 134, true), (63, 135, true), (64, 136, true), (65, 137, true), (66, 125, true),
        (67, 121, false), (68, 122, false), (69, 123, false), (501, 124, false),
    ];
    let mut phone = Phone::new();
    for (error, result, recent) in table {
        for legacy in [false, true] {
            let mut message = text(&["a"]);
            message.terms.legacy_results = legacy;
            phone.send(message);
            phone.fail(RadioError(error));
            assert_eq!(phone.codes(), [if legacy && recent { 1 } else { result }], "error {error}");
        }
    }
}

#[test]
fn three_retries_two_seconds_apart_set_tp_rd_and_repeat_the_reference() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    assert!(!gsm_submit(&phone.answer(RETRY, failure(46, 332))).reject_duplicates);
    for _ in 0..3 {
        phone.wait(1);
        assert!(phone.requests.is_empty(), "nothing may overtake the part");
        phone.wait(1);
        // reference-ril's stand-in for no reference.
        let retry = phone.answer(RETRY, failure(-2, 332));
        let submit = gsm_submit(&retry);
        assert_eq!((submit.reject_duplicates, submit.message_ref), (true, 46));
        assert_eq!((words(&retry).as_str(), expects_more(&retry)), ("a", false));
    }
    let outcome = phone.results()[0].outcome;
    assert_eq!((outcome.code.0, outcome.error_code), (101, Some(332)));
    let next = gsm_submit(&phone.succeed(47));
    assert_eq!((next.reject_duplicates, next.message_ref), (false, 47));
}

#[test]
fn an_unanswered_part_is_never_sent_again() {
    let endings: [fn(&mut Phone); 3] = [
        |phone| phone.wait(60),
        |phone| drop(phone.fail(RadioError::MALFORMED_REPLY)),
        |phone| {
            phone.hang_up(SIM_1);
            phone.connect(SIM_1);
        },
    ];
    for ending in endings {
        let mut phone = Phone::new();
        phone.send(text(&["a", "b"]));
        ending(&mut phone);
        let expected = SentIntent {
            code: ResultCode::GENERIC_FAILURE,
            format: Format::Gsm,
            ims: false,
            error_code: None,
            unknown: true,
        };
        assert_eq!(phone.results().iter().map(|r| r.outcome).collect::<Vec<_>>(), [expected]);
        assert_eq!(words(&phone.requests.back().unwrap().request), "b");
    }
}

#[test]
fn a_late_answer_gives_no_second_result() {
    let mut phone = Phone::new();
    phone.send(text(&["a"]));
    let asked = phone.asked();
    phone.wait(59);
    assert!(phone.codes().is_empty());
    phone.wait(1);
    phone.reply(&asked, RadioError::SUCCESS, None);
    assert_eq!(phone.codes(), [1]);
}

#[test]
fn a_part_that_could_not_be_written_goes_later_as_a_first_attempt() {
    let mut phone = Phone::new();
    phone.send(text(&["a"]));
    let asked = phone.asked();
    phone.input(Input::NotWritten(SIM_1, asked.serial));
    phone.wait(2);
    assert!(!gsm_submit(&phone.succeed(1)).reject_duplicates);
    assert_eq!(phone.codes(), [-1]);
}

#[test]
fn radio_off_and_no_service_fail_at_once() {
    let mut phone = Phone::new();
    phone.network(|network| network.in_service = false);
    phone.send(text(&["a", "b"]));
    assert_eq!(phone.codes(), [4, 4]);
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Off));
    phone.send(text(&["a"]));
    assert_eq!(phone.codes(), [2]);
    assert!(phone.requests.is_empty());

    phone.in_service = true;
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::On));
    phone.send(text(&["a"]));
    phone.succeed(1);
    assert_eq!(phone.codes(), [-1]);
}

#[test]
fn an_error_while_out_of_service_is_no_service_and_is_not_retried() {
    let mut phone = Phone::new();
    phone.send(text(&["a"]));
    phone.network(|network| network.in_service = false);
    phone.answer(RETRY, failure(1, 331));
    let outcome = phone.results()[0].outcome;
    assert_eq!((outcome.code, outcome.error_code), (ResultCode::NO_SERVICE, None));
}

/// On result 4 Messaging would send the part again by itself.
#[test]
fn a_modem_that_dies_under_a_part_never_gives_no_service() {
    type Change = fn(&mut Phone);
    let states: [(Change, i32); 4] = [
        (|_| {}, 100),
        (|phone| phone.network(|network| network.in_service = false), 100),
        (
            |phone| phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Unavailable)),
            100,
        ),
        (|phone| phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Off)), 2),
    ];
    for (state, code) in states {
        let mut phone = Phone::new();
        phone.send(text(&["a"]));
        state(&mut phone);
        phone.fail(RadioError::RADIO_NOT_AVAILABLE);
        let outcome = phone.results()[0].outcome;
        assert_eq!((outcome.code.0, outcome.unknown), (code, true));
    }
}

#[test]
fn a_message_waits_five_minutes_for_its_modem() {
    let mut phone = Phone::new();
    phone.hang_up(SIM_1);
    phone.send(text(&["too", "late"]));
    phone.wait(100);
    phone.send(text(&["in time"]));
    phone.wait(199);
    assert!(phone.codes().is_empty());
    phone.wait(1);
    assert_eq!(phone.codes(), [100, 100]);
    phone.connect(SIM_1);
    assert_eq!(words(&phone.succeed(1)), "in time");
}

#[test]
fn the_part_in_flight_at_five_minutes_gets_its_answer_and_the_rest_fail() {
    let mut phone = Phone::new();
    phone.hang_up(SIM_1);
    phone.send(text(&["a", "b"]));
    phone.wait(290);
    phone.connect(SIM_1);
    phone.wait(20);
    phone.succeed(1);
    assert_eq!(phone.codes(), [-1, 1]);
    assert!(phone.requests.is_empty());
}

#[test]
fn what_cannot_be_encoded_is_refused_whole_with_the_cause() {
    let long = "x".repeat(161);
    let data = Content::Data { port: 1, bytes: vec![0; 134] };
    let refused = [
        (text(&[&long]), "160"),
        (text(&["fits", &long]), "153"),
        (text(&["x"; 256]), "255"),
        (text(&[]), "part"),
        (Outgoing { content: data, ..text(&[]) }, "133"),
    ];
    let mut phone = Phone::new();
    for (message, cause) in refused {
        let refusal = phone.try_send(message).unwrap_err();
        assert_eq!(refusal.code, ResultCode::GENERIC_FAILURE);
        assert!(refusal.reason.contains(cause), "{refusal}");
    }
    assert!(phone.requests.is_empty() && phone.disk.messages.is_empty());
}

#[test]
fn all_255_parts_are_sent() {
    let mut phone = Phone::new();
    phone.send(text(&["x"; 255]));
    (0..255).for_each(|reference| drop(phone.succeed(reference)));
    assert_eq!(phone.codes(), [-1; 255]);
    assert!(phone.disk.messages.is_empty() && phone.disk.trackers.is_empty());
}

#[test]
fn the_device_is_awake_only_while_a_message_is_in_flight() {
    let mut phone = Phone::new();
    assert!(!phone.awake());
    let id = phone.send(text(&["a"]));
    assert!(phone.awake());
    phone.succeed(1);
    assert!(!phone.awake());
    assert!(phone.tasks.contains(&Task::Release(id)));
    assert_eq!(phone.dispatcher.poll_timeout(), None, "an idle daemon has no timer");

    // A platform that never answers does not drain the battery.
    phone.platform_answers = false;
    phone.receive(&plain(FRIEND, 0, "hello"));
    assert!(phone.awake());
    phone.wait(10);
    assert!(!phone.awake());
    assert_eq!(phone.dispatcher.poll_timeout(), None);
}

#[test]
fn status_holds_no_text_and_no_number() {
    let mut phone = Phone::new();
    phone.send(reported(&["secret", "words"]));
    phone.succeed(1);
    phone.receive(&plain(FRIEND, 0, "secret"));
    phone.receive_report(SIM_1, &report(9, FRIEND, 0, 0));
    phone.fail(RadioError::MODEM_ERR);
    let status = phone.dispatcher.status();
    let shown = format!("{status}{status:?}");
    assert!(shown.contains("sent to") && shown.contains("modem error"), "{shown}");
    assert!(
        shown.contains("Sent:     1 part, 1 failed") && shown.contains("0 parts unsent"),
        "{shown}"
    );
    assert!(!shown.contains("secret") && !shown.contains("5550123"), "{shown}");
}
