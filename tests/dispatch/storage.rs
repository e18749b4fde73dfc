//! Storage that is full, or fails.

use ismsd::dispatch::*;
use ismsd::ids::Sim;
use ismsd::pdu::Class;
use ismsd::ril::RadioError;

use crate::messages::*;
use crate::phone::{nack, Phone, ACK};
use crate::receiving::in_class;

#[test]
fn when_full_it_refuses_but_for_class_0_and_tells_the_network_when_there_is_room() {
    let causes: [fn(&mut Phone, bool); 4] = [
        |phone, full| phone.input(Input::LowOnSpace(full)),
        |phone, full| phone.tell(Event::StorageFull(full)),
        |phone, full| phone.tell(Event::StorageOverride(SIM_1, full.then_some(false))),
        |phone, full| phone.disk_says = if full { Stored::No } else { Stored::Yes },
    ];
    for set_full in causes {
        let mut phone = Phone::new();
        set_full(&mut phone, true);
        phone.receive(&plain(FRIEND, 0, "later"));
        phone.receive(&in_class(Class::Flash, "flash"));
        phone.wait(60);
        assert_eq!(phone.texts(), ["flash"]);
        assert!(phone
            .tasks
            .contains(&Task::Rejected(Sim::standalone(SIM_1), InboundResult::OutOfMemory)));
        assert!(phone.dispatcher.status().storage_full && !phone.awake());
        assert_eq!(phone.memory_reports, [false]);

        set_full(&mut phone, false);
        phone.wait(5);
        assert_eq!(phone.memory_reports, [false, true]);
        phone.receive(&plain(FRIEND, 0, "later"));
        assert_eq!((phone.texts(), phone.acks), (vec!["later".into()], vec![nack(0xD3), ACK, ACK]));
    }
}

#[test]
fn the_override_can_also_say_that_there_is_room() {
    let mut phone = Phone::new();
    phone.tell(Event::StorageFull(true));
    phone.tell(Event::StorageOverride(SIM_1, Some(true)));
    phone.receive(&plain(FRIEND, 0, "a"));
    assert_eq!((phone.acks, phone.memory_reports), (vec![ACK], vec![false, true]));
}

#[test]
fn an_override_that_is_cleared_at_once_still_reaches_the_network() {
    let mut phone = Phone::new();
    phone.dispatcher.handle(phone.now, Input::Platform(Event::StorageOverride(SIM_1, Some(false))));
    phone.tell(Event::StorageOverride(SIM_1, None));
    assert_eq!(phone.memory_reports, [false, true]);
}

#[test]
fn a_platform_that_takes_nothing_makes_storage_full() {
    let mut phone = Phone::with_limits(|limits| limits.undelivered_parts = 2);
    phone.platform_answers = false;
    (0..3).for_each(|second| phone.receive(&plain(FRIEND, second, "a")));
    assert_eq!(phone.acks, [ACK, ACK, nack(0xD3)]);
    let first = phone.received()[0].id;
    phone.tell(Event::HandedOver(first));
    assert_eq!(phone.memory_reports, [false, true]);
}

#[test]
fn room_is_reported_after_a_restart_and_a_failed_report_is_repeated_once() {
    let mut phone = Phone::new();
    phone.memory_status_error = RadioError::GENERIC_FAILURE;
    phone.restart();
    phone.wait(600);
    assert_eq!(phone.memory_reports, [true, true]);
}

#[test]
fn a_full_disk_does_not_stop_sending() {
    let mut phone = Phone::new();
    phone.disk_says = Stored::No;
    phone.send(reported(&["a", "b"]));
    phone.succeed(1);
    phone.succeed(2);
    assert_eq!(phone.codes(), [-1, -1]);
    phone.disk_says = Stored::Yes;
    phone.wait(5);
    assert_eq!((phone.disk.waits.len(), phone.disk.messages.len()), (2, 0));
}

#[test]
fn a_part_that_a_restart_would_send_waits_until_the_disk_can_be_told() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    phone.disk_says = Stored::No;
    phone.succeed(1);
    phone.wait(60);
    assert_eq!((phone.requests.len(), phone.codes()), (0, vec![]));
    phone.disk_says = Stored::Yes;
    phone.wait(10);
    assert_eq!(words(&phone.succeed(2)), "b");
    assert_eq!(phone.codes(), [-1, -1]);
}

#[test]
fn it_gets_its_results_even_if_the_disk_never_recovers() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    phone.disk_says = Stored::No;
    phone.succeed(1);
    phone.wait(300);
    assert_eq!(phone.codes(), [-1, 1]);
    phone.restart();
    assert!(phone.requests.is_empty());
}
