//! Dates that are wrong or are set, and reboots.

use std::time::Duration;

use ismsd::dispatch::Event;
use ismsd::pdu::cdma::{BearerData, Message, MessageType, UserData};
use ismsd::pdu::{Header, Number};
use ismsd::ril::Unsolicited;
use ismsd::time::ClockReading;

use crate::messages::*;
use crate::phone::Phone;

const DAY: i64 = 24 * 3600;

/// The clocks in boot number `boot`, with the date so many seconds after the tests' start.
fn clocks(boot: i64, uptime: u64, date: i64) -> ClockReading {
    let date = Duration::from_secs((START.unix_seconds() + date) as u64);
    ClockReading::new(Some(boot), Duration::from_secs(uptime), date)
}

fn booted(clocks: ClockReading) -> Phone {
    let mut phone = Phone::new();
    phone.restart_at(clocks);
    phone
}

fn set_date(phone: &mut Phone, clocks: ClockReading) {
    phone.with(|dispatcher, _| dispatcher.follow_date(clocks));
}

fn receive_alarm(phone: &mut Phone) {
    let user_data = Some(UserData::unicode(&Header::default(), &"alarm".into()).unwrap());
    let bearer = BearerData { user_data, ..BearerData::new(MessageType::Deliver, 0) };
    let message = Message::new((&Number::parse(FRIEND).unwrap()).into(), &bearer).unwrap();
    phone.indicate(SIM_1, Unsolicited::CdmaNewSms(Some(message.into())));
}

/// Leaves an awaited report, half a message, two fingerprints and a queued text.
fn fill(phone: &mut Phone) {
    phone.send(reported(&["sent"]));
    phone.succeed(1);
    phone.receive(&part(FRIEND, 0, (1, 1, 2), "two "));
    phone.receive(&plain(FRIEND, 0, "once"));
    receive_alarm(phone);
    phone.hang_up(SIM_1);
    phone.send(text(&["queued"]));
    phone.tasks.clear();
}

/// Checks that the report, the half and the dated fingerprint were kept. Says whether the queued
/// text went, which must be just when the undated alarm still counts as a repeat.
fn carried_on(phone: &mut Phone) -> bool {
    let went = !phone.requests.is_empty();
    if went {
        phone.succeed(2);
    }
    assert_eq!(phone.codes(), [if went { -1 } else { 100 }]);
    phone.receive(&plain(FRIEND, 0, "once"));
    phone.receive(&part(FRIEND, 0, (1, 2, 2), "halves"));
    phone.receive_report(SIM_1, &report(1, FRIEND, 0, 0));
    assert_eq!((phone.texts(), phone.reports().len()), (vec!["two halves".into()], 1));
    receive_alarm(phone);
    assert_eq!(phone.texts().is_empty(), went);
    went
}

#[test]
fn setting_the_date_changes_no_age_across_a_restart() {
    for (before, after) in [(-400 * DAY, 0), (400 * DAY, 0), (0, 400 * DAY), (0, -400 * DAY)] {
        for (seconds, in_time) in [(299, true), (300, false)] {
            let mut phone = booted(clocks(1, 30, before));
            fill(&mut phone);
            phone.restart_at(clocks(1, 30 + seconds, after));
            assert_eq!(carried_on(&mut phone), in_time, "{before} {after}");
        }
    }
}

#[test]
fn after_a_reboot_nothing_is_forgotten_and_a_text_goes_only_if_the_date_shows_it_young() {
    let dates = [(70, true), (3 * DAY, false), (400 * DAY, false), (-400 * DAY, false)];
    for (date, goes) in dates {
        let mut phone = booted(clocks(1, 1000, 0));
        fill(&mut phone);
        phone.restart_at(clocks(2, 30, date));
        assert_eq!(carried_on(&mut phone), goes, "{date}");
    }
}

#[test]
fn a_device_whose_every_boot_starts_at_the_same_date_sends_nothing_old() {
    let mut phone = booted(clocks(1, 30, 30));
    fill(&mut phone);
    phone.restart_at(clocks(2, 40, 40));
    assert!(!carried_on(&mut phone));
}

#[test]
fn a_date_that_was_corrected_before_a_reboot_is_the_one_that_counts() {
    let mut phone = booted(clocks(1, 30, -400 * DAY));
    fill(&mut phone);
    phone.wait(60);
    set_date(&mut phone, clocks(1, 90, 0));
    phone.restart_at(clocks(2, 30, 50));
    assert!(carried_on(&mut phone));
}

#[test]
fn the_dates_that_people_see_follow_a_correction() {
    let mut phone = booted(clocks(1, 30, -400 * DAY));
    phone.tell(Event::Detached);
    receive_alarm(&mut phone);
    phone.wait(60);
    set_date(&mut phone, clocks(1, 90, 60));
    phone.tell(Event::Attached);
    assert_eq!(phone.received()[0].timestamp, date(0));
    let events = phone.dispatcher.status().recent;
    assert!(events[0].starts_with(&date(0).to_string()), "{events:?}");
}

#[test]
fn a_date_that_is_years_out_counts_for_no_more_than_none() {
    for (dated, shown) in [(-3 * 365 * DAY, 2), (20 * 365 * DAY, 2), (-30 * DAY, 1)] {
        let mut phone = Phone::new();
        for pause in [0, 299, 1] {
            phone.wait(pause);
            phone.receive(&plain(FRIEND, dated, "the same"));
        }
        assert_eq!(phone.texts().len(), shown, "{dated}");
    }
}

#[test]
fn a_phone_that_thinks_it_is_1970_still_knows_a_repeat() {
    let mut phone = booted(clocks(1, 30, 30 - START.unix_seconds()));
    for _ in 0..2 {
        phone.receive(&plain(FRIEND, 0, "once"));
        phone.wait(3600);
    }
    assert_eq!(phone.texts(), ["once"]);
}

#[test]
fn an_old_date_is_judged_again_once_the_phone_knows_its_own() {
    let mut phone = booted(clocks(1, 30, 30 - START.unix_seconds()));
    phone.receive(&plain(FRIEND, -10 * 365 * DAY, "the same"));
    phone.wait(600);
    set_date(&mut phone, clocks(1, 630, 0));
    phone.receive(&plain(FRIEND, -10 * 365 * DAY, "the same"));
    assert_eq!(phone.texts().len(), 2);
}

#[test]
fn a_text_does_not_go_once_a_correction_shows_that_the_downtime_was_long() {
    for restart in [false, true] {
        let mut phone = booted(clocks(1, 1000, 0));
        fill(&mut phone);
        // It boots with the date at which it was switched off, and has no service yet.
        phone.in_service = false;
        phone.restart_at(clocks(2, 15, 15));
        assert!(phone.codes().is_empty());
        match restart {
            true => phone.restart_at(clocks(2, 15, 3 * DAY)),
            false => set_date(&mut phone, clocks(2, 15, 3 * DAY)),
        }
        phone.network(|network| network.in_service = true);
        assert_eq!((phone.codes().len(), phone.requests.len()), (1, 0));
    }
}
