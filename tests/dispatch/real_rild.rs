//! What a real rild needs: to be switched on, and to be asked for its technology.

use ismsd::dispatch::Input;
use ismsd::ril::{self, RadioError, RadioState, RadioTechnology, Reply, Request, Unsolicited};

use crate::messages::*;
use crate::phone::Phone;

/// LTE in the numbering of TS 27.007, which is EV-DO in rild's.
const MODEMS_LTE: RadioTechnology = RadioTechnology(7);

fn connected_with_radio_off(may_switch_on: bool) -> Phone {
    let mut phone = Phone::new();
    phone.dispatcher.switch_radios_on(may_switch_on);
    phone.input(Input::Radio(SIM_1, ril::Event::Disconnected));
    phone.in_service = false;
    phone.input(Input::Radio(SIM_1, ril::Event::Connected { version: 12 }));
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Off));
    phone
}

#[test]
fn a_radio_is_left_off_unless_the_dispatcher_may_switch_it_on() {
    let mut phone = connected_with_radio_off(false);
    phone.send(text(&["a"]));
    assert_eq!((phone.codes(), phone.requests.len()), (vec![2], 0));
}

#[test]
fn a_text_waits_while_the_radio_is_switched_on_and_finds_its_network() {
    let mut phone = connected_with_radio_off(true);
    phone.send(text(&["a"]));
    assert_eq!(phone.answer(RadioError::SUCCESS, None), Request::RadioPower(true));
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::On));
    phone.wait(30);
    phone.network(|network| network.in_service = true);
    phone.succeed(1);
    assert_eq!(phone.codes(), [-1]);

    // Somebody has switched it off on purpose.
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Off));
    phone.send(text(&["a"]));
    assert_eq!((phone.codes(), phone.requests.len()), (vec![2], 0));

    // The modem has reset.
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Unavailable));
    phone.indicate(SIM_1, Unsolicited::RadioStateChanged(RadioState::Off));
    assert_eq!(phone.asked().request, Request::RadioPower(true));
}

#[test]
fn a_radio_that_will_not_come_on_fails_its_texts_at_once() {
    let mut phone = connected_with_radio_off(true);
    phone.send(text(&["a"]));
    phone.fail(RadioError::GENERIC_FAILURE);
    assert_eq!(phone.codes(), [2]);
}

#[test]
fn voice_radio_tech_chooses_the_format_and_the_registration_stands_in_for_it() {
    let cases = [
        (MODEMS_LTE, Some(RadioTechnology::LTE), false),
        (RadioTechnology::LTE, Some(RadioTechnology::ONE_X_RTT), true),
        (RadioTechnology::ONE_X_RTT, Some(RadioTechnology::UNKNOWN), true),
        (RadioTechnology::ONE_X_RTT, None, true),
        (RadioTechnology::LTE, None, false),
    ];
    for (registered, answer, cdma) in cases {
        let mut phone = Phone::new();
        phone.dispatcher.ask_voice_radio_tech(SIM_1);
        phone.network(|network| network.technology = registered);
        phone.send(text(&["a"]));
        let error = answer.map_or(RadioError::REQUEST_NOT_SUPPORTED, |_| RadioError::SUCCESS);
        let asked = phone.answer(error, answer.map(Reply::RadioTechnology));
        assert_eq!(asked, Request::VoiceRadioTech);
        assert_eq!(matches!(phone.succeed(1), Request::CdmaSendSms { .. }), cdma, "{answer:?}");
    }
}
