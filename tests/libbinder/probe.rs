//! Checks what src/service/binder/aosp.rs assumes of libbinder, between two processes on the kernel
//! driver. The rig's LibbinderTest runs each check by its name; a check that fails panics.

use std::io::{BufRead, BufReader};
use std::process::{self, Child, Command, Stdio};
use std::sync::{mpsc, Arc};
use std::time::Duration;
use std::{env, thread};

use ismsd::service::binder::{Audience, Binder, Caller, Connection, Endpoint, Error};
use ismsd::service::binder::{Interface, Listener, Parcel, Reader, Result, Service};

const NAME: &str = "probe";
const PATIENCE: Duration = Duration::from_secs(90);

/// Replies with all that it was sent, copied as the daemon copies a call that it forwards.
struct Echo;

impl Interface for Echo {
    const DESCRIPTOR: &'static str = "ismsd.test.IEcho";
}

impl Service for Echo {
    fn transact(&self, _: Caller, _: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        data.rest()
    }
}

fn serve() -> Result<()> {
    let mut listener = Listener::bind(&Endpoint::Kernel(None), Audience::Everyone)?;
    listener.publish(&[(NAME, Binder::serve::<Echo>(Echo))])?;
    println!("ready");
    loop {
        thread::park();
    }
}

/// Another process, which serves an [`Echo`] until this is dropped.
struct Server(Child);

impl Server {
    fn start() -> Result<(Self, Binder)> {
        let mut command = Command::new(env::current_exe().unwrap());
        let mut server = Self(command.arg("serve").stdout(Stdio::piped()).spawn().unwrap());
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let echo = Connection::open(&Endpoint::Kernel(None))?.service(NAME)?;
        Ok((server, echo.expect("the server has registered")))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn heap_in_use() -> usize {
    // SAFETY: it takes nothing, and only reads the allocator's totals.
    let totals = unsafe { libc::mallinfo2() };
    totals.uordblks + totals.hblkhd
}

fn a_dropped_link_is_freed() -> Result<()> {
    let (_server, echo) = Server::start()?;
    let captured = Arc::new(());
    let link_and_drop = |times| {
        (0..times).try_for_each(|_| {
            let captured = Arc::clone(&captured);
            echo.link_to_death(move || drop(Arc::clone(&captured))).map(drop)
        })
    };
    // This link stays, so that the others need no word from the driver.
    let _kept = echo.link_to_death(|| ())?;
    link_and_drop(100)?;
    let before = heap_in_use();
    link_and_drop(2000)?;
    let grown = heap_in_use().saturating_sub(before);
    assert_eq!(Arc::strong_count(&captured), 1, "the callbacks are freed");
    assert!(grown < 16 * 1024, "2,000 dropped links still hold {grown} bytes");
    Ok(())
}

fn only_a_kept_link_hears_of_a_death() -> Result<()> {
    let (server, echo) = Server::start()?;
    let (sender, notices) = mpsc::channel();
    let link = |name: &'static str| {
        let sender = sender.clone();
        echo.link_to_death(move || _ = sender.send(name))
    };
    // libbinder gives the notices in the order of the links.
    drop(link("dropped")?);
    let kept = link("kept")?;
    drop(server);
    assert_eq!(notices.recv_timeout(PATIENCE), Ok("kept"));
    drop(kept);
    assert_eq!(link("late").err(), Some(Error::Dead));
    Ok(())
}

fn a_forwarded_call_keeps_its_binders() -> Result<()> {
    let (_server, echo) = Server::start()?;
    let own = Binder::serve::<Echo>(Echo);
    let mut data = Parcel::new();
    data.i32(7).binder(Some(&own)).binder(None).str("between").binder(Some(&echo));
    echo.call_raw::<Echo, _>(1, &data, |reply| {
        assert_eq!(reply.i32()?, 7);
        assert_eq!(reply.binder()?, Some(own));
        assert_eq!(reply.binder()?, None);
        assert_eq!(reply.string()?.as_deref(), Some("between"));
        assert_eq!(reply.binder()?.as_ref(), Some(&echo));
        reply.finish()
    })
}

fn main() -> Result<()> {
    match env::args().nth(1).as_deref() {
        Some("serve") => serve(),
        Some("dropped-link") => a_dropped_link_is_freed(),
        Some("death") => only_a_kept_link_hears_of_a_death(),
        Some("forwarding") => a_forwarded_call_keeps_its_binders(),
        _ => {
            eprintln!("usage: probe dropped-link|death|forwarding");
            process::exit(2)
        }
    }
}
