//! Clients that misbehave, while others are served.

use std::os::unix::net::UnixStream;
use std::sync::{mpsc, Mutex};

use ismsd::ids::SubscriptionId;
use ismsd::service::binder::Exception;
use ismsd::service::client::Client;
use ismsd::service::intent;
use ismsd::service::isms::{Payload, SendCall};
use nix::sys::signal::Signal;

use crate::support::{as_user, can_change_user, eventually, Phone, Results, Running, FRIEND};

/// How much a misbehaving client may add to the daemon's peak memory, in KiB.
const MEMORY_ALLOWANCE: u64 = 16 * 1024;

fn peak_memory(phone: &Phone) -> u64 {
    phone.daemon.as_ref().unwrap().statistic("VmHWM")
}

#[test]
fn a_client_that_dies_before_its_result_still_has_its_message_sent_and_leaves_nothing_open() {
    let mut phone = Phone::stopped(1, &[]);
    phone.start_daemon();
    let sending = Running::start(phone.smsctl(&["send", "--report", FRIEND, "orphan"]));
    phone.await_status("it is queued", |status| status["sims"][0]["unsent_parts"] == 1);
    sending.process.signal(Signal::SIGKILL);
    sending.finish();
    phone.add_modem();
    phone.run(&["send", "--report", FRIEND, "next"]).ok();
    assert_eq!(phone.submitted_texts(), ["orphan", "next"]);

    let threads = format!("/proc/{}/task", phone.daemon.as_ref().unwrap().0.id());
    eventually("no thread serves a client", || {
        let name =
            |thread: std::fs::DirEntry| std::fs::read_to_string(thread.path().join("comm")).ok();
        let names: String =
            std::fs::read_dir(&threads).unwrap().flatten().filter_map(name).collect();
        (names.contains("accept") && !names.contains("rpc-")).then_some(())
    });
}

#[test]
fn a_client_whose_callback_never_returns_holds_up_nobody_and_is_stopped() {
    let phone = Phone::start();
    let (client, before) = (phone.client(), peak_memory(&phone));
    let (release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let stuck = intent::receiver(move |_| _ = released.lock().unwrap().recv());

    // Each refusal fires every intent, so that callbacks soon pile up.
    let mut call = SendCall::new(SubscriptionId(1), FRIEND, Payload::Parts(None));
    call.intents.sent = vec![Some(stuck); 255];
    let refusal = (0..1000).find_map(|_| client.send(&call).err()).unwrap();
    assert_eq!(refusal.exception(), Some(Exception::ILLEGAL_STATE), "{refusal}");

    phone.run(&["send", "--report", FRIEND, "served"]).ok();
    assert!(peak_memory(&phone) < before + MEMORY_ALLOWANCE);
    drop(release);
}

#[test]
fn a_flood_is_bounded_and_every_part_of_it_gets_a_result() {
    if !can_change_user() {
        return;
    }
    let mut phone = Phone::stopped(2, &["--allow-uid=10123", "--rate-parts=1000000"]);
    phone.add_modem();
    phone.start_daemon();
    let (endpoint, results, before) = (phone.endpoint(), Results::new(), peak_memory(&phone));
    let app = as_user(10123, || Client::connect(&endpoint)).unwrap();
    // SIM 2 has no modem yet, so its queue only grows.
    let mut call =
        SendCall::new(SubscriptionId(2), FRIEND, Payload::Parts(Some(vec![Some("x".into()); 200])));
    call.intents.sent = vec![results.intent(); 200];
    (0..10).for_each(|_| app.send(&call).unwrap());
    for _ in 0..50 {
        app.send(&call).unwrap();
        (0..200).for_each(|_| assert_eq!(results.next().code, 5));
    }
    phone.run(&["send", FRIEND, "served"]).ok();
    assert!(peak_memory(&phone) < before + MEMORY_ALLOWANCE);
    phone.add_modem();
    (0..2000).for_each(|_| assert_eq!(results.next().code, -1));
}

#[test]
fn an_intent_that_is_used_again_at_once_is_fired_every_time() {
    let (phone, results) = (Phone::start(), Results::new());
    let (client, call) = (phone.client(), results.text("not a number", "again"));
    for _ in 0..3000 {
        client.send(&call).unwrap();
        assert_eq!(results.next().code, 3);
    }
}

#[test]
fn one_users_connections_are_bounded() {
    if !can_change_user() {
        return;
    }
    let phone = Phone::with(1, &["--allow-uid=10123"]);
    let path = phone.path("isms");
    let _idle = as_user(10124, || [(); 300].map(|()| UnixStream::connect(&path).unwrap()));
    phone.run(&["send", FRIEND, "served"]).ok();
    assert!(phone.log().contains("uid 10124 has 256 connections; refusing"));
}

#[test]
fn an_oversized_call_is_cut_off_before_it_is_read() {
    let (phone, results) = (Phone::start(), Results::new());
    let (client, before) = (phone.client(), peak_memory(&phone));
    client.send(&results.text(FRIEND, &"a".repeat(400_000))).unwrap();
    assert_eq!(results.next().code, 1);
    assert!(client.send(&results.text(FRIEND, &"a".repeat(10_000_000))).is_err());
    assert!(peak_memory(&phone) < before + MEMORY_ALLOWANCE);
    assert!(phone.log().contains("sent a call of over 1048576 bytes"));
    phone.run(&["send", FRIEND, "served"]).ok();
}
