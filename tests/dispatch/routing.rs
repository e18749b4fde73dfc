//! GSM, CDMA or IMS; the carrier service; several SIMs.

use std::time::Duration;

use ismsd::dispatch::*;
use ismsd::ids::{Sim, SubscriptionId};
use ismsd::pdu::Format;
use ismsd::ril::{Family, ImsRegistration, RadioError, RadioTechnology, Request, Unsolicited};

use crate::messages::*;
use crate::phone::Phone;

const RETRY: RadioError = RadioError::SMS_SEND_FAIL_RETRY;

fn on_ims(family: Family, through_ims_service: bool) -> Phone {
    let mut phone = Phone::new();
    let ims = ImsRegistration { registered: true, family: Some(family), through_ims_service };
    phone.network(|network| network.ims = ims);
    phone
}

fn offered(parts: &[&str]) -> Outgoing {
    let mut message = reported(parts);
    message.terms.carrier_service = true;
    message
}

#[test]
fn the_format_follows_the_technology() {
    let mut phone = Phone::new();
    phone.network(|network| network.technology = RadioTechnology::ONE_X_RTT);
    // An unknown technology changes nothing.
    phone.network(|network| network.technology = RadioTechnology::UNKNOWN);
    phone.send(text(&["a"]));
    assert!(matches!(phone.succeed(1), Request::CdmaSendSms { .. }));
    phone.indicate(SIM_1, Unsolicited::VoiceRadioTechChanged(RadioTechnology::UMTS));
    phone.send(text(&["a"]));
    assert!(matches!(phone.succeed(1), Request::SendSms { .. }));
    let formats: Vec<_> = phone.results().iter().map(|result| result.outcome.format).collect();
    assert_eq!(formats, [Format::Cdma, Format::Gsm]);
}

#[test]
fn ims_is_used_in_its_own_format_even_without_a_circuit() {
    let mut phone = on_ims(Family::Cdma, false);
    phone.network(|network| network.in_service = false);
    phone.send(text(&["a"]));
    let request = phone.succeed(1);
    assert!(matches!(request, Request::ImsSendSms { retry: false, .. }));
    assert_eq!(cdma_submit(&request).message_id, 1);
    let outcome = phone.results()[0].outcome;
    assert_eq!((outcome.code, outcome.format, outcome.ims), (ResultCode::OK, Format::Cdma, false));
}

#[test]
fn a_retry_in_another_format_keeps_the_concatenation_header() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    let first = gsm_submit(&phone.succeed(1)).user_data.header().concat.unwrap();
    phone.fail(RETRY);
    phone.network(|network| network.technology = RadioTechnology::ONE_X_RTT);
    phone.wait(2);
    let second = cdma_submit(&phone.succeed(1)).user_data.unwrap().header().concat.unwrap();
    assert_eq!((second.reference, second.seq, second.total), (first.reference, 2, 2));
}

#[test]
fn a_text_that_the_new_format_cannot_hold_fails_with_30() {
    let mut phone = Phone::new();
    phone.network(|network| network.technology = RadioTechnology::ONE_X_RTT);
    // One septet each in ASCII, two in the GSM alphabet.
    phone.send(text(&[&"{".repeat(100)]));
    phone.fail(RETRY);
    phone.network(|network| network.technology = RadioTechnology::LTE);
    phone.wait(2);
    assert_eq!(phone.codes(), [30]);
}

#[test]
fn the_modems_ims_is_retried_and_the_last_attempt_takes_the_circuit() {
    let mut phone = on_ims(Family::Gsm, false);
    phone.send(text(&["earlier"]));
    phone.succeed(6);
    phone.send(text(&["a"]));
    for expected in [(false, 0), (true, 7), (true, 7)] {
        let Request::ImsSendSms { retry, reference, .. } = phone.fail(RETRY) else { panic!() };
        assert_eq!((retry, reference), expected);
        phone.wait(2);
    }
    assert!(matches!(phone.succeed(1), Request::SendSms { .. }));
}

#[test]
fn a_part_that_falls_back_stays_with_the_modem() {
    let mut phone = on_ims(Family::Gsm, true);
    phone.send(text(&["a", "b"]));
    assert!(matches!(phone.fail(RadioError::IMS_FALLBACK), Request::ImsSendSms { .. }));
    let fallback = phone.fail(RETRY);
    assert!(matches!(fallback, Request::SendSms { .. }) && gsm_submit(&fallback).reject_duplicates);
    phone.wait(2);
    assert!(matches!(phone.succeed(1), Request::SendSms { .. }));
    let next = phone.fail(RadioError::from_sms_manager_result(17));
    assert!(matches!(next, Request::ImsSendSms { .. }));
    let outcomes: Vec<_> =
        phone.results().iter().map(|r| (r.outcome.code.0, r.outcome.ims)).collect();
    assert_eq!(outcomes, [(-1, true), (17, true)]);
}

#[test]
fn the_ims_service_is_retried_by_the_carriers_rule_and_its_own_result_ends_that() {
    let again = RadioError::from_ims_retry_result(17);
    // The rule's two counts and pause, and whether each attempt goes over IMS.
    let rules: [(_, &[bool]); 4] = [
        (None, &[true; 4]),
        (Some((0, 0, 2)), &[true]),
        (Some((5, 9, 30)), &[true; 6]),
        (Some((3, 1, 2)), &[true, true, false]),
    ];
    for (rule, attempts) in rules {
        let (mut phone, mut message) = (on_ims(Family::Gsm, true), text(&["a"]));
        message.terms.ims_retries = rule.map(|(most, over_ims, pause)| ImsRetries {
            most,
            over_ims,
            pause: Duration::from_secs(pause),
        });
        phone.send(message);
        for (attempt, &over_ims) in attempts.iter().enumerate() {
            if attempt > 0 && over_ims {
                phone.wait(rule.map_or(2, |(.., pause)| pause) - 1);
                assert!(phone.requests.is_empty(), "{rule:?}");
                phone.wait(1);
            }
            let request = if over_ims { phone.fail(again) } else { phone.succeed(1) };
            assert_eq!(matches!(request, Request::ImsSendSms { .. }), over_ims, "{rule:?}");
        }
        assert_eq!(phone.codes(), [if attempts.contains(&false) { -1 } else { 17 }], "{rule:?}");
    }
}

#[test]
fn an_emergency_text_may_use_an_unregistered_ims_service() {
    let mut phone = Phone::new();
    phone.network(|network| network.in_service = false);
    let mut message = text(&["help"]);
    (message.terms.emergency, message.terms.emergency_over_ims) = (true, true);
    phone.send(message);
    assert!(matches!(phone.succeed(1), Request::ImsSendSms { .. }));
}

#[test]
fn the_carrier_service_goes_first_and_its_references_are_awaited() {
    let mut phone = Phone::new();
    let id = phone.send(offered(&["a", "b"]));
    assert!(phone.tasks.iter().any(|task| matches!(task, Task::OfferToCarrier(m) if m.id == id)));
    phone.tell(Event::Carrier(id, CarrierAnswer::Sent(vec![7, 8])));
    phone.receive_report(SIM_1, &report(8, FRIEND, 0, 0));
    assert_eq!((phone.codes(), phone.reports()[0].part.index), (vec![-1, -1], 1));

    let id = phone.send(offered(&["a"]));
    phone.tell(Event::Carrier(id, CarrierAnswer::Failed));
    assert_eq!(phone.codes(), [124]);
    assert!(phone.requests.is_empty());

    let id = phone.send(offered(&["c"]));
    phone.tell(Event::Carrier(id, CarrierAnswer::Declined));
    assert_eq!(words(&phone.succeed(1)), "c");
}

#[test]
fn a_message_that_the_carrier_service_may_have_sent_is_not_sent_again() {
    let endings: [fn(&mut Phone); 3] =
        [|phone| phone.wait(300), Phone::restart, |phone| phone.tell(Event::Attached)];
    for ending in endings {
        let mut phone = Phone::new();
        let id = phone.send(offered(&["a"]));
        phone.tasks.clear();
        ending(&mut phone);
        phone.tell(Event::Carrier(id, CarrierAnswer::Declined));
        assert!(phone.results()[0].outcome.unknown);
        assert!(phone.requests.is_empty());
        assert!(!phone.tasks.iter().any(|task| matches!(task, Task::OfferToCarrier(_))));
    }
}

#[test]
fn a_stalled_modem_does_not_hold_up_another_and_each_has_its_references() {
    let mut phone = Phone::new();
    phone.send(text(&["a"]));
    phone.succeed(90);
    phone.send(text(&["stalled"]));
    assert_eq!(gsm_submit(&phone.asked().request).message_ref, 91);
    phone.send(Outgoing { sim: Sim::standalone(SIM_2), ..text(&["b"]) });
    let asked = phone.asked();
    assert_eq!((asked.slot, gsm_submit(&asked.request).message_ref), (SIM_2, 0));
}

#[test]
fn a_message_never_goes_out_on_another_card() {
    for card in [SubscriptionId(9), SubscriptionId::INVALID] {
        let mut phone = Phone::new();
        phone.send(text(&["a", "b"]));
        phone.tell(Event::Subscription(Sim { slot: SIM_1, subscription: card }));
        phone.succeed(1);
        assert_eq!(phone.codes(), [-1, 120]);
        assert!(phone.requests.is_empty());
    }
}

#[test]
fn the_services_own_requests_are_answered_or_time_out() {
    let mut phone = Phone::new();
    for (ticket, slot) in [(1, SIM_1), (2, SIM_2)] {
        phone.input(Input::AskRadio(Ticket(ticket), slot, Request::GetSmscAddress));
    }
    phone.hang_up(SIM_2);
    phone.input(Input::AskRadio(Ticket(3), SIM_2, Request::GetSmscAddress));
    phone.wait(20);
    let expected =
        [(2, RadioFailure::HungUp), (3, RadioFailure::NotConnected), (1, RadioFailure::TimedOut)];
    assert_eq!(
        phone.answers,
        expected.map(|(ticket, why)| Output::RadioAnswer(Ticket(ticket), Err(why)))
    );
}
