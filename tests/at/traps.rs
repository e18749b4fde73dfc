//! The habits of real modems, numbered as in docs/modems.md.

use ismsd::at::{Pin, Problem, SessionConfig, SimState};
use ismsd::pdu::hex;
use ismsd::ril::{Family, GsmMessage, RadioError, Reply, Request, SimIo, SimStatus};

use crate::script::{Script, DELIVER, ESC, PDU, REPORT, SUBMIT};

const ERROR: &str = "|ERROR|";
const RETRY: RadioError = RadioError::SMS_SEND_FAIL_RETRY;
const UNSENT: RadioError = RadioError::STILL_UNSENT;
/// The error that the dispatcher reports as "outcome unknown".
const UNKNOWN: RadioError = RadioError::MALFORMED_REPLY;
const NOTHING: [&str; 0] = [];

fn read(pdu: &str) -> String {
    format!("|+CMGR: 0,,24|{pdu}||OK|")
}

fn push(pdu: &str) -> String {
    format!("|+CMT: ,24|{pdu}|")
}

fn report() -> String {
    format!("report {REPORT}")
}

#[test]
fn trap_01_all_four_ways_to_receive_work_whatever_was_asked_for() {
    let mut modem = Script::ready(&[("AT+CMGR=1", &read(DELIVER)), ("AT+CMGR=2", &read(REPORT))]);
    for (indication, offered) in [
        (push(DELIVER), DELIVER.into()),
        (format!("|+CDS: 25|{REPORT}|"), report()),
        ("|+CMTI: \"SM\",1|".into(), DELIVER.into()),
        ("|+CDSI: \"SR\",2|".into(), report()),
    ] {
        modem.says(&indication);
        assert_eq!(modem.take_offered(), [offered]);
        modem.acknowledge(0);
    }
    assert_eq!(modem.wrote("AT+CNMA").len(), 2);
    assert_eq!(modem.wrote("AT+CMGD"), ["AT+CMGD=1", "AT+CMGD=2"]);
}

#[test]
fn trap_02_a_push_is_acknowledged_only_in_phase_2_plus_and_after_the_commit() {
    let mut modem = Script::ready(&[]);
    modem.says(&push(DELIVER));
    assert_eq!(modem.written, NOTHING);
    modem.acknowledge(0);
    assert_eq!(modem.written, ["AT+CNMA"]);

    let mut modem = Script::ready(&[("AT+CSMS", ERROR)]);
    modem.says(&push(DELIVER));
    modem.acknowledge(0);
    assert_eq!(modem.written, NOTHING);
}

#[test]
fn trap_02_without_phase_2_plus_polling_is_preferred_to_pushing() {
    let rules = [("AT+CSMS", ERROR), ("AT+CNMI=", ERROR), ("AT+CNMI=2,2", "|OK|")];
    let mut modem = Script::start(&rules);
    assert_eq!(modem.wrote("AT+CNMI=2,2"), NOTHING);
    modem.wait(60);
    modem.take_written();
    modem.wait(5);
    assert!(!modem.wrote("AT+CMGL").is_empty());
}

#[test]
fn trap_02_a_push_that_the_daemon_has_no_room_for_is_refused_and_kept() {
    let mut modem = Script::ready(&[]);
    modem.says(&push(DELIVER));
    modem.acknowledge(0xD3);
    assert_eq!(modem.take_written(), ["AT+CNMA=2"]);
    modem.take_offered();
    modem.request(Request::ReportSmsMemoryStatus(true));
    assert_eq!(modem.take_offered(), [DELIVER]);
    modem.acknowledge(0);
    assert_eq!(modem.wrote("AT+CNMA"), NOTHING);
}

#[test]
fn trap_03_the_spelling_of_cnma_is_found_and_remembered() {
    let mut modem = Script::ready(&[("AT+CNMA", ERROR), ("AT+CNMA=1,2", "|> "), (PDU, "|OK|")]);
    for expected in [
        &["AT+CNMA", "AT+CNMA=1", "AT+CNMA=0", "AT+CNMA=1,2", "PDU 0000"][..],
        &["AT+CNMA=1,2", "PDU 0000"],
    ] {
        modem.says(&push(DELIVER));
        modem.acknowledge(0);
        assert_eq!(modem.take_written(), expected);
    }
}

#[test]
fn trap_03_a_refused_cnma_restores_the_routing_and_in_the_end_is_given_up() {
    let mut modem = Script::ready(&[("AT+CNMA", "|+CMS ERROR: 340|")]);
    for service in ["AT+CSMS=1", "AT+CSMS=1", "AT+CSMS=0"] {
        modem.says(&push(DELIVER));
        modem.acknowledge(0);
        assert_eq!(modem.wrote("AT+CSMS"), [service]);
        assert_eq!(modem.wrote("AT+CNMI="), ["AT+CNMI=2,1,0,2,0"]);
        modem.take_written();
    }
}

#[test]
fn trap_03_routing_is_restored_when_an_earlier_daemons_cnma_never_came() {
    let mut modem = Script::ready(&[("AT+CGMI", "|Quectel||OK|")]);
    modem.wait(14);
    modem.take_written();
    modem.times(1, "AT+CNMI?", "|+CNMI: 2,0,0,0,0||OK|");
    modem.wait(6);
    assert_eq!(modem.wrote("AT+CNMI=").last(), Some(&"AT+CNMI=2,1,0,1,0"));
}

#[test]
fn trap_03_no_acknowledgement_can_be_taken_for_a_later_push() {
    let mut modem = Script::ready(&[]);
    modem.says(&format!("{}|+CDS: 25|{REPORT}|", push(DELIVER)));
    modem.acknowledge(0);
    assert_eq!(modem.written, NOTHING);
    modem.acknowledge(0);
    assert_eq!(modem.written, ["AT+CNMA"]);
}

#[test]
fn trap_03_an_unreadable_pdu_is_answered_too() {
    let mut modem = Script::ready(&[]);
    modem.says("|+CMT: ,1|0004|");
    modem.acknowledge(0xFF);
    assert_eq!(
        (modem.take_written(), &modem.unreadable),
        (vec!["AT+CNMA".into()], &vec!["0004".into()])
    );
    // A line that is not hex cannot be saved, so the network is asked to send it again.
    modem.says(&push("00#4"));
    modem.wait(4);
    assert_eq!(modem.written, ["AT+CNMA=2"]);
}

#[test]
fn trap_03_a_pdu_that_has_lost_octets_is_refused_and_noise_is_stepped_over() {
    let mut modem = Script::ready(&[]);
    modem.says(&push(&DELIVER[..DELIVER.len() - 8]));
    modem.wait(4);
    assert_eq!((modem.take_offered().len(), modem.take_written()), (0, vec!["AT+CNMA=2".into()]));
    modem.says(&format!("|+CMT: ,24|AA|{DELIVER}|"));
    assert_eq!(modem.take_offered(), [DELIVER]);
}

#[test]
fn trap_04_cnmi_values_are_tried_in_turn_or_given_by_the_user() {
    let modem = Script::start(&[("AT+CNMI=", "|+CMS ERROR: 303|"), ("AT+CNMI=1,1,0,1,1", "|OK|")]);
    assert_eq!(modem.wrote("AT+CNMI=").last(), Some(&"AT+CNMI=1,1,0,1,1"));
    assert_eq!((modem.connected, modem.wrote("AT+CNMI=?").len()), (true, 0));

    let mut config = SessionConfig::default();
    config.routing = "1,2,0,1,0".parse().ok();
    let modem = Script::new(config, &[("AT+CNMI=", ERROR)]).open();
    assert_eq!(modem.wrote("AT+CNMI="), ["AT+CNMI=1,2,0,1,0"]);
    assert_eq!(modem.problem(), Some(Problem::RoutingRefused));
}

#[test]
fn trap_05_a_message_is_deleted_only_after_the_commit() {
    let mut modem = Script::ready(&[("AT+CMGR=3", &read(DELIVER))]);
    modem.says("|+CMTI: \"ME\",3|");
    modem.wait(10);
    modem.acknowledge(0xD3);
    assert_eq!(modem.wrote("AT+CMGD"), NOTHING);
    // By now it is marked as read.
    modem.times(1, "AT+CMGL=4", &format!("|+CMGL: 3,1,,24|{DELIVER}||OK|"));
    modem.request(Request::ReportSmsMemoryStatus(true));
    modem.acknowledge(0);
    assert_eq!(modem.wrote("AT+CMGD"), ["AT+CMGD=3"]);
}

#[test]
fn trap_05_what_has_taken_a_messages_place_is_not_deleted() {
    let mut modem = Script::ready(&[("AT+CMGR=3", &read(DELIVER))]);
    modem.says("|+CMTI: \"ME\",3|");
    modem.on("AT+CMGR=3", &read(REPORT));
    modem.acknowledge(0);
    assert_eq!(modem.wrote("AT+CMGD"), NOTHING);
}

#[test]
fn trap_06_the_stores_are_swept_at_the_start_and_now_and_then() {
    let list = format!("|+CMGL: 1,1,,24|{DELIVER}|+CMGL: 2,2,,18|00{SUBMIT}||OK|");
    let mut modem = Script::new(SessionConfig::default(), &[("AT+CMGR=1", &read(DELIVER))]);
    modem.times(1, "AT+CMGL", &list);
    let mut modem = modem.open();
    assert_eq!(modem.take_offered(), [DELIVER]);
    modem.acknowledge(0);
    // The draft at index 2 stays.
    assert_eq!(modem.wrote("AT+CMGD"), ["AT+CMGD=1"]);

    modem.take_written();
    modem.times(1, "AT+CMGL", &list);
    modem.wait(28);
    assert_eq!(modem.written, NOTHING, "an idle modem is left alone");
    modem.wait(2);
    assert_eq!(modem.take_offered(), [DELIVER]);
}

#[test]
fn trap_06_an_index_that_is_announced_twice_is_offered_once() {
    let mut modem = Script::ready(&[]);
    modem.times(2, "AT+CMGR=1", &read(DELIVER));
    modem.says("|+CMTI: \"ME\",1||+CMTI: \"ME\",1|");
    modem.says("|+CMTI: \"ME\",1|");
    modem.acknowledge(0);
    assert_eq!(modem.take_offered(), [DELIVER]);
}

#[test]
fn trap_06_a_store_that_is_full_of_drafts_is_named() {
    let list = format!("|+CMGL: 1,2,,18|00{SUBMIT}||OK|");
    let modem = Script::ready(&[("AT+CPMS=", "|+CPMS: 1,1,1,1,1,1||OK|"), ("AT+CMGL", &list)]);
    assert_eq!(modem.problem(), Some(Problem::StorageFull));
}

#[test]
fn trap_06_a_message_that_cannot_be_deleted_is_reported_and_offered_once() {
    let mut modem = Script::ready(&[("AT+CMGR=1", &read(DELIVER)), ("AT+CMGD", ERROR)]);
    modem.says("|+CMTI: \"SM\",1|");
    modem.acknowledge(0);
    assert_eq!((modem.take_offered().len(), modem.problem()), (1, Some(Problem::CannotDelete)));
    modem.times(1, "AT+CMGL", &format!("|+CMGL: 1,1,,24|{DELIVER}||OK|"));
    modem.on("AT+CMGD", "|OK|");
    modem.wait(30);
    assert_eq!((modem.take_offered().len(), modem.problem()), (0, None));
    assert_eq!(modem.wrote("AT+CMGD").len(), 2);
}

#[test]
fn trap_07_every_index_is_used_in_its_own_store() {
    let rules = [
        ("AT+CPMS=\"ME\",", "|+CMS ERROR: 302|"),
        ("AT+CMGL", "|+CMS ERROR: 321|"),
        ("AT+CMGR=0", &read(DELIVER)),
    ];
    let mut modem = Script::start(&rules);
    assert_eq!(modem.wrote("AT+CPMS=\"SM\",").len(), 1, "ME cannot receive, so SM does");
    modem.says("|+CMTI: \"ME\",0|");
    modem.request(Request::SimIo(SimIo::on_ef_sms(SimIo::GET_RESPONSE, 0, 0, 15)));
    modem.take_written();
    modem.acknowledge(0);
    assert_eq!(modem.written, ["AT+CPMS=\"ME\"", "AT+CMGR=0", "AT+CMGD=0"]);
}

#[test]
fn trap_07_a_store_that_cannot_be_listed_or_chosen_is_still_read() {
    let used = ("AT+CPMS=\"SM\"", "|+CPMS: \"SM\",1,5,\"SM\",1,5||OK|");
    let mut modem = Script::start(&[used, ("AT+CMGL", ERROR), ("AT+CMGR=5", &read(DELIVER))]);
    assert_eq!(modem.take_offered(), [DELIVER]);

    let mut modem = Script::ready(&[("AT+CPMS", ERROR), ("AT+CMGR=4", &read(DELIVER))]);
    modem.says("|+CMTI: \"SM\",4|");
    assert_eq!(modem.take_offered(), [DELIVER]);
}

#[test]
fn trap_08_a_report_that_is_announced_in_the_wrong_store_is_found() {
    let mut modem = Script::start(&[("AT+CGMI", "|Quectel||OK|")]);
    assert_eq!(modem.wrote("AT+CNMI="), ["AT+CNMI=2,1,0,1,0"], "it is asked to push them");
    modem.take_written();
    modem.times(1, "AT+CMGR=0", &read(REPORT));
    modem.times(1, "AT+CMGR=0", "|OK|");
    modem.says("|+CDSI: \"SM\",0|");
    assert_eq!(modem.written, ["AT+CPMS=\"SM\"", "AT+CMGR=0", "AT+CPMS=\"SR\"", "AT+CMGR=0"]);
    assert_eq!(modem.take_offered(), [report()]);
}

#[test]
fn trap_09_the_prompt_has_many_forms_and_the_length_leaves_out_the_smsc() {
    for prompt in ["|> ", "> \r", ">", "|+CMTI: \"SM\",1||> "] {
        let mut modem = Script::ready(&[("AT+CMGS", prompt)]);
        assert_eq!(modem.send(false), Some(Ok(7)), "{prompt:?}");
        assert_eq!(modem.written[2..4], ["AT+CMGS=18".into(), format!("PDU 00{SUBMIT}")]);
    }
}

#[test]
fn trap_09_without_a_prompt_the_part_is_unsent_and_esc_is_written() {
    let mut modem = Script::start(&[("AT+CMGS", "|+CMS ERROR: 500|")]);
    assert_eq!(modem.written[0], ESC, "a daemon that was killed may have left it at the prompt");
    assert_eq!(modem.send(false), Some(Err(RETRY)));

    modem.on("AT+CMGS", "");
    modem.on(ESC, "|> |OK|");
    assert_eq!(modem.send(false), None);
    modem.take_written();
    modem.wait(6);
    assert_eq!((modem.sent(), &modem.written[0][..]), (Some(Err(UNSENT)), ESC));
    assert_eq!(modem.wrote(PDU), NOTHING, "the late prompt is not answered");
}

#[test]
fn trap_10_silence_after_ctrl_z_is_unknown_and_a_late_answer_is_nobodys() {
    let mut modem = Script::ready(&[]);
    modem.times(1, PDU, "");
    assert_eq!(modem.send(false), None);
    modem.wait(59);
    assert_eq!(modem.sent(), None);
    modem.wait(2);
    assert_eq!(modem.sent(), Some(Err(UNKNOWN)));
    modem.on("AT+CMGS", "|+CMGS: 6||OK||> ");
    assert_eq!(modem.send(false), Some(Ok(7)));
}

#[test]
fn trap_10_an_unplug_or_a_reset_is_judged_by_ctrl_z_too() {
    let faults: [fn(&mut Script); 2] =
        [|modem| modem.says("|RDY|"), |modem| modem.session.port_closed(Problem::PortMissing)];
    for fault in faults {
        for (command, answer, outcome) in [
            ("AT+CMGF?", "", Err(UNSENT)),
            ("AT+CMGS", "", Err(UNSENT)),
            (PDU, "", Err(UNKNOWN)),
            (PDU, "|+CMGS: 9|", Ok(9)),
        ] {
            let mut modem = Script::ready(&[]);
            modem.times(1, command, answer);
            modem.send(false);
            fault(&mut modem);
            modem.wait(0);
            assert_eq!((modem.sent(), modem.connected), (Some(outcome), false), "{command}");
        }
    }
}

#[test]
fn trap_10_a_part_never_goes_after_the_dispatcher_has_given_it_up() {
    let mut config = SessionConfig::default();
    config.send_timeout = std::time::Duration::from_secs(4);
    let mut modem = Script::new(config, &[("AT+CMGS", "")]).open();
    modem.send(false);
    // No timer has fired, as when the machine has been asleep.
    modem.now = modem.now + std::time::Duration::from_secs(3);
    modem.says("|> ");
    assert_eq!((modem.sent(), modem.wrote(PDU).len()), (Some(Err(UNSENT)), 0));
}

#[test]
fn trap_11_indications_and_answers_may_interleave() {
    for answer in [
        format!("|+CMGS: 7|{}|OK|", push(DELIVER)),
        format!("+CMT: 0\r+CMGS: 7\rOK\r{DELIVER}\r"),
        format!("|+CMT: ,24|RING|{DELIVER}||^RSSI:12||+CMGS: 7||OK|"),
    ] {
        let mut modem = Script::ready(&[(PDU, &answer)]);
        assert_eq!(modem.send(false), Some(Ok(7)));
        assert_eq!(modem.take_offered(), [DELIVER]);
    }
    let mut modem = Script::ready(&[("AT+CMGR", &read(DELIVER))]);
    modem.times(1, "AT+CMGR", &format!("|+CMGR: 0,,24||+CDS: 25|{REPORT}|{DELIVER}||OK|"));
    modem.says("|+CMTI: \"ME\",1|");
    modem.acknowledge(0);
    modem.acknowledge(0);
    let mut offered = modem.take_offered();
    offered.sort();
    assert_eq!(offered, [DELIVER.into(), report()]);
}

#[test]
fn trap_11_a_modem_that_falls_silent_is_reported_and_found_again() {
    let mut modem = Script::ready(&[]);
    modem.times(4, "AT", "");
    modem.send(false);
    modem.wait(8);
    assert_eq!((modem.sent(), modem.connected), (Some(Err(UNSENT)), false));
    assert_eq!(modem.problem(), Some(Problem::Silent));
    modem.wait(20);
    assert_eq!((modem.connected, modem.problem()), (true, None));
}

#[test]
fn trap_12_echo_is_ignored_even_of_a_pdu_after_a_push_header() {
    let pdu = "|+CMT: ,24|ECHO|+CMGS: 7||OK|";
    let rules = [("AT+CGMI", "ECHO|Acme||OK|"), ("AT+CMGS", "ECHO|> "), (PDU, pdu)];
    let mut modem = Script::ready(&rules);
    assert_eq!(modem.session.status().manufacturer.as_deref(), Some("Acme"));
    assert_eq!(modem.send(false), Some(Ok(7)));
    modem.says(&format!("{DELIVER}|"));
    assert_eq!(modem.take_offered(), [DELIVER]);
}

#[test]
fn trap_13_the_pdu_is_trusted_and_not_its_header() {
    let lower = DELIVER.to_lowercase();
    for (text, offered) in [
        (format!("+CMT: 0\r{lower}\r"), DELIVER.into()),
        (format!("|+CMT: \"Smith, J: home\",24|{DELIVER}|"), DELIVER.into()),
        (format!("|+CMT:24|{DELIVER}|"), DELIVER.into()),
        (format!("|+CDS: ,25|{REPORT}|"), report()),
        (format!("|+CDS: 25|{}|", &REPORT[2..]), report()),
    ] {
        let mut modem = Script::ready(&[]);
        modem.says(&format!("|+CBM: 4|00112233|{text}"));
        assert_eq!(modem.take_offered(), [offered], "{text}");
    }
}

#[test]
fn trap_13_a_status_in_words_is_accepted_but_not_a_text_that_looks_like_hex() {
    for (line, offered) in [(DELIVER, 1), ("1234", 0)] {
        let answer = format!("|+CMGR: \"REC UNREAD\",,24|{line}||OK|");
        let mut modem = Script::ready(&[("AT+CMGR", &answer)]);
        modem.says("|+CMTI: \"SM\",1|");
        assert_eq!(modem.take_offered().len(), offered);
    }
}

#[test]
fn trap_14_only_an_error_that_says_unsent_asks_for_a_retry() {
    for (line, error) in [
        ("ERROR", RadioError::MODEM_ERR),
        ("+CMS ERROR: 500", RadioError::MODEM_ERR),
        ("+CMS ERROR: 21", RadioError::NETWORK_REJECT),
        ("+CMS ERROR: 195", RadioError::NETWORK_REJECT),
        ("+CMS ERROR: 42", RETRY),
        ("+CMS ERROR: 314", RETRY),
        ("+CMS ERROR:515", RETRY),
        ("+CME ERROR: 14", RETRY),
        ("+CME ERROR: SIM busy", RETRY),
        ("+CME ERROR: 10", RadioError::SIM_ABSENT),
        ("+CMS ERROR: 330", RadioError::INVALID_SMSC_ADDRESS),
        ("+CMS ERROR: 331", RadioError::NETWORK_NOT_READY),
        ("+CMS ERROR: 332", UNKNOWN),
        ("+CMS ERROR: Network timeout", UNKNOWN),
    ] {
        let mut modem = Script::ready(&[(PDU, &format!("|{line}|"))]);
        assert_eq!(modem.send(false), Some(Err(error)), "{line}");
    }
}

#[test]
fn trap_15_the_modems_reference_is_passed_on() {
    for (answer, reference) in
        [("|+CMGS: 0||OK|", 0), ("|+CMGS: 300,\"00\"||OK|", 300), ("|OK|", -1)]
    {
        assert_eq!(Script::ready(&[(PDU, answer)]).send(false), Some(Ok(reference)));
    }
}

#[test]
fn trap_16_cmms_may_be_refused_or_ignored() {
    for answer in [ERROR, ""] {
        let mut modem = Script::ready(&[("AT+CMMS", answer)]);
        modem.send(true);
        modem.wait(6);
        assert_eq!((modem.sent(), modem.send(true)), (Some(Ok(7)), Some(Ok(7))));
        assert_eq!(modem.wrote("AT+CMMS").len(), 1);
    }
}

#[test]
fn trap_17_the_radio_is_switched_on_unless_the_user_forbids_it() {
    let off = [("AT+CFUN?", "|+CFUN: 0||OK|")];
    assert_eq!(Script::start(&off).wrote("AT+CFUN="), ["AT+CFUN=1"]);
    let mut config = SessionConfig::default();
    config.switch_radio_on = false;
    let modem = Script::new(config, &off).open();
    assert_eq!((modem.wrote("AT+CFUN=").len(), modem.problem()), (0, Some(Problem::RadioOff)));
}

#[test]
fn trap_17_a_pin_is_accepted_by_its_ok_and_not_entered_again_before_a_reset() {
    let mut modem = Script::new(SessionConfig::default(), &[("AT+CPIN?", "|+CPIN: SIM PIN||OK|")]);
    modem.pin = Pin::parse("1234");
    let mut modem = modem.open();
    assert_eq!(modem.accepted_pins, 1);
    modem.pin = Pin::parse("1234");
    modem.wait(60);
    assert_eq!((modem.wrote("AT+CPIN=").len(), modem.problem()), (1, Some(Problem::NotReady)));
}

#[test]
fn trap_17_a_part_waits_for_a_modem_that_is_busy_or_has_lost_its_network() {
    let mut modem = Script::ready(&[]);
    modem.times(1, "AT+CMGS", "|+CMS ERROR: 314|");
    assert_eq!(modem.send(false), Some(Err(UNSENT)));
    modem.on(PDU, "|+CMS ERROR: 331|");
    modem.on("AT+CREG?", "|+CREG: 1,2||OK|");
    assert_eq!((modem.send(false), modem.in_service()), (Some(Err(UNSENT)), false));
}

#[test]
fn trap_17_sms_commands_may_fail_for_a_while_after_the_sim_is_ready() {
    for (command, error) in [("AT+CMGF=", ERROR), ("AT+CPMS", "|+CMS ERROR: 314|")] {
        let mut modem = Script::new(SessionConfig::default(), &[]);
        modem.times(10, command, error);
        let mut modem = modem.open();
        assert_eq!((modem.connected, modem.problem()), (false, None));
        modem.wait(5);
        assert!(modem.connected);
    }
    // A bare ERROR cannot be told from a refusal, so the routing is tried again later.
    let mut modem = Script::ready(&[("AT+CNMI=", ERROR)]);
    modem.on("AT+CNMI=", "|OK|");
    modem.wait(10);
    assert_eq!(modem.wrote("AT+CNMI="), ["AT+CNMI=2,1,0,2,0"]);
}

#[test]
fn trap_17_a_pin_is_entered_once_although_the_sim_is_slow_to_say_ready() {
    let mut modem = Script::new(SessionConfig::default(), &[]);
    modem.pin = Pin::parse("1234");
    modem.times(4, "AT+CPIN?", "|+CPIN: SIM PIN||OK|");
    let mut modem = modem.open();
    assert_eq!(modem.problem(), None);
    modem.wait(2);
    assert_eq!((modem.connected, modem.wrote("AT+CPIN=")), (true, vec!["AT+CPIN=\"1234\""]));
}

#[test]
fn trap_17_each_state_of_the_sim_is_named() {
    for (answer, state, problem) in [
        ("|+CPIN: SIM PIN||OK|", SimState::PinRequired, Problem::PinRequired),
        ("|+CPIN: \"SIM PUK\"||OK|", SimState::PukRequired, Problem::PukRequired),
        ("|+CPIN: PH-NET PIN||OK|", SimState::NetworkLocked, Problem::NetworkLocked),
        ("|+CME ERROR: 10|", SimState::Absent, Problem::SimAbsent),
        ("|+CME ERROR: SIM failure|", SimState::CardIoError, Problem::SimFailed),
    ] {
        let status = Script::start(&[("AT+CPIN?", answer)]).session.status();
        assert_eq!((status.sim_state, status.problem), (state, Some(problem)));
    }
}

#[test]
fn trap_18_any_registration_is_service_and_lte_is_3gpp() {
    for (creg, cereg, in_service) in [
        ("|+CREG: 1,6||OK|", ERROR, true),
        ("|+CREG: 2,7,\"00C3\",\"1A2B\",7||OK|", ERROR, true),
        (ERROR, "|+CEREG: 0,5||OK|", true),
        ("|+CREG: 1,2||OK|", "|+CEREG: 1,1||OK|", true),
        ("|+CREG: 1,2||OK|", "|+CEREG: 1,0||OK|", false),
        (ERROR, ERROR, true),
    ] {
        let mut modem = Script::ready(&[("AT+CREG?", creg), ("AT+CEREG?", cereg)]);
        assert_eq!(modem.in_service(), in_service, "{creg} {cereg}");
    }
    let mut modem = Script::ready(&[("AT+COPS?", "|+COPS: 0,0,\"Net\",7||OK|")]);
    let Some((_, Some(Reply::RadioTechnology(technology)))) =
        modem.request(Request::VoiceRadioTech)
    else {
        panic!("no technology");
    };
    assert_eq!(technology.family(), Some(Family::Gsm));
    modem.on("AT+CREG?", "|+CREG: 1,3||OK|");
    modem.says("|+CREG: 3|");
    assert_eq!((modem.in_service(), modem.problem()), (false, Some(Problem::RegistrationDenied)));
}

#[test]
fn trap_19_vendors_are_told_where_to_indicate_and_not_to_chatter() {
    let quectel = Script::start(&[("AT+CGMI", "|Quectel||OK|"), ("AT+Q", ERROR)]);
    assert_eq!((quectel.connected, quectel.wrote("AT+QURCCFG").len()), (true, 1));
    let huawei = Script::start(&[("AT+CGMI", "|^BOOT:1,0,0||huawei||OK|")]);
    assert_eq!(huawei.wrote("AT^"), ["AT^CURC=0"]);
}

#[test]
fn trap_20_a_silent_reset_is_noticed_before_a_send() {
    for (command, answer) in [
        ("AT+CMGF?", "|+CMGF: 1||OK|"),
        ("AT+CMGF?", "ECHO|+CMGF: 0||OK|"),
        ("AT+CNMI?", "|+CNMI: 0,0,0,0,0||OK|"),
    ] {
        let mut modem = Script::ready(&[]);
        modem.times(1, command, answer);
        assert_eq!((modem.send(false), modem.wrote("AT+CMGS").len()), (Some(Err(UNSENT)), 0));
        modem.wait(1);
        assert_eq!((modem.wrote("AT+CNMI=").len(), modem.wrote("AT+CMGL").len()), (1, 3));
        assert_eq!(modem.send(false), Some(Ok(7)));
    }
}

#[test]
fn trap_20_after_a_reset_another_sim_is_named_and_nothing_of_its_is_deleted() {
    let mut modem = Script::ready(&[("AT+CMGR=1", &read(DELIVER))]);
    modem.says("|+CMTI: \"SM\",1|");
    modem.on("AT+CIMI", "|001010000000002||OK|");
    modem.says("|RDY|");
    modem.wait(1);
    assert_eq!(modem.problem(), Some(Problem::SimChanged));
    let late = modem.request(Request::SmsAcknowledge { success: true, cause: 0 });
    assert_eq!((late, modem.wrote("AT+CMGD").len()), (Some((RadioError::NO_SMS_TO_ACK, None)), 0));
}

#[test]
fn trap_21_the_smsc_is_read_in_any_form() {
    for (answer, address) in [
        ("\"+15555550100\",145", "+15555550100"),
        ("\"15555550100\",145", "+15555550100"),
        ("\"002B0031003500350035\",145", "+1555"),
        ("\"\",129", ""),
        (",32764", ""),
    ] {
        let mut modem = Script::ready(&[("AT+CSCA?", &format!("|+CSCA: {answer}||OK|"))]);
        let reply = modem.request(Request::GetSmscAddress).unwrap().1;
        assert_eq!(reply, Some(Reply::SmscAddress(address.into())));
        assert_eq!(modem.problem(), address.is_empty().then_some(Problem::NoSmsc));
    }
}

#[test]
fn trap_21_the_sim_is_read_and_written_without_crsm() {
    let mut modem = Script::ready(&[(PDU, "|+CMGW: 0||OK|"), ("AT+CMGR=0", &read(DELIVER))]);
    let pdu = hex::decode(DELIVER).unwrap();
    let message = GsmMessage { smsc: Some(pdu[..8].into()), tpdu: pdu[8..].into() };
    let written = modem.request(Request::WriteSmsToSim(SimStatus::Read, message)).unwrap();
    assert_eq!(written.1, Some(Reply::Index(30)), "index 0 is the last record");
    let last = SimIo::on_ef_sms(SimIo::READ_RECORD, 30, SimIo::ABSOLUTE, 176);
    let Some((_, Some(Reply::SimIo(record)))) = modem.request(Request::SimIo(last)) else {
        panic!("no record");
    };
    assert!(hex::encode(&record.data).starts_with(&format!("01{DELIVER}FF")));
    assert_eq!(modem.wrote("AT+CRSM"), NOTHING);
}

#[test]
fn nothing_that_is_typed_becomes_a_command() {
    let mut modem = Script::ready(&[]);
    for address in ["1\";+CFUN=0", "1\rAT+CFUN=0", "\"1\"2\"", "1\x1A", ""] {
        let reply = modem.request(Request::SetSmscAddress(address.into()));
        assert_eq!(reply, Some((RadioError::INVALID_SMSC_ADDRESS, None)), "{address:?}");
    }
    modem.request(Request::SetSmscAddress("\"+1555\",145;+CFUN=0".into()));
    assert_eq!(modem.take_written(), ["AT+CSCA=\"+1555\",145"]);
    assert_eq!(Pin::parse("1234\";+CFUN=0"), None);
    modem.says("|+CMTI: \"SM\\\";+CFUN=0\",1|");
    modem.wait(2);
    assert!(!modem.wrote("AT+CMGL").is_empty(), "it leads to a sweep instead");
    assert!(modem.written.iter().all(|line| !line.contains("CFUN")));
}

#[test]
fn a_line_that_never_ends_is_dropped() {
    let mut modem = Script::ready(&[]);
    modem.says(&format!("|+CMT: ,24|{}", "00".repeat(100_000)));
    modem.says(&push(DELIVER));
    assert_eq!(modem.take_offered(), [DELIVER]);
}

#[test]
fn a_modem_that_indicates_whenever_it_is_asked_is_not_asked_for_ever() {
    let chatty = ("AT+CREG?", "|+CREG: 1||+CREG: 1,1||+CEREG: 1||OK|");
    let mut modem = Script::start(&[chatty]);
    assert_eq!((modem.in_service(), modem.wrote("AT+CREG?").len()), (true, 3));
}
