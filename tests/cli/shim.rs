//! The daemon's side of the shim's interface, where the phone process cannot be made to fail.

use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};

use ismsd::platform::shim::wire::ShimEvent;
use ismsd::platform::shim::{IDaemon, IShim, Packet, SERVICE_NAME, VERSION};
use ismsd::service::binder::{Binder, Caller, Connection, Error, Parcel, Reader, Result, Service};
use serde_json::{json, Value};

use crate::support::{as_user, can_change_user, eventually, next, Phone, Process, FRIEND};

const RADIO: u32 = 1001;

/// A phone process whose binder buffer is too full for so many hand-overs.
struct Congested(AtomicUsize, Sender<Value>);

impl Service for Congested {
    fn transact(&self, _: Caller, _: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        let task: Value = Packet::read(data)?.value()?;
        if task["op"] == "hand_over" {
            let fail = |left: usize| left.checked_sub(1);
            if self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, fail).is_ok() {
                return Err(Error::Transport("no room".into()));
            }
            self.1.send(task).unwrap();
        }
        Ok(Packet::plain(&json!({"finished": true}))?.write(Parcel::reply()))
    }
}

#[test]
fn a_task_that_cannot_reach_a_living_shim_is_not_forgotten() {
    if !can_change_user() {
        return;
    }
    let mut phone = Phone::stopped(1, &["--platform=shim"]);
    phone.add_modem();
    let _daemon = Process(phone.ismsd().stderr(Stdio::null()).spawn().unwrap());
    let (_connection, daemon) = eventually("it listens", || {
        let connection = as_user(RADIO, || Connection::open(&phone.endpoint())).ok()?;
        let daemon = connection.service(SERVICE_NAME).ok()??;
        Some((connection, daemon))
    });
    // One more than the task thread's attempts.
    let (handed, handed_over) = mpsc::channel();
    let shim = Binder::serve::<IShim>(Congested(21.into(), handed));
    let attach = Parcel::new().with(|call| call.i32(VERSION).binder(Some(&shim)));
    daemon.call::<IDaemon, _>(IDaemon::ATTACH, &attach, |reply| reply.binder()).unwrap();
    let resume = Packet::plain(&ShimEvent::Resume).unwrap().write(Parcel::new());
    daemon.call::<IDaemon, _>(IDaemon::TELL, &resume, |_| Ok(())).unwrap();

    phone.tell_modem(&format!("deliver {FRIEND} Hello"));
    assert_eq!(next(&handed_over)["from"], FRIEND);
}
