//! libisms_jni, the native half of the shim. It lives in the phone process, where it keeps the
//! link to the daemon, the ledger of intents, and a bridge for each SIM that plays rild.
//!
//! Java gives it orders through `Native.call`, and it calls `Shim.onCall`. Both carry a
//! [`Packet`](ismsd::platform::shim::Packet).

mod bridge;
mod cdma;
mod java;
pub mod java_binder;
mod link;
mod protocol;
mod tasks;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use ismsd::service::binder::{Error, Result};
use jni::objects::{JClass, JObject, JObjectArray};
use jni::sys::jlong;
use jni::JNIEnv;

use crate::java::Java;
use crate::link::Link;

/// `Native.open`: makes the link, which lives as long as the process.
#[no_mangle]
pub extern "system" fn Java_com_android_ismsd_Native_open(
    mut env: JNIEnv<'_>,
    _: JClass<'_>,
    shim: JObject<'_>,
) -> jlong {
    #[cfg(target_os = "android")]
    android_logger::init_once(
        android_logger::Config::default()
            .with_tag("IsmsShim")
            .with_max_level(log::LevelFilter::Info),
    );
    guard(&mut env, |env| {
        let link = Link::new(Java::new(env, &shim)?);
        Ok(Box::into_raw(Box::new(link)) as jlong)
    })
}

/// `Native.call`: carries out an order.
///
/// # Safety
///
/// `link` must have come from `Native.open`.
#[no_mangle]
pub unsafe extern "system" fn Java_com_android_ismsd_Native_call<'local>(
    mut env: JNIEnv<'local>,
    _: JClass<'local>,
    link: jlong,
    order: JObjectArray<'local>,
) -> JObjectArray<'local> {
    // SAFETY: `open` made this pointer from a box that is never freed.
    let link = unsafe { &*(link as *const Arc<Link>) };
    guard(&mut env, |env| {
        let answer = link.obey(&java::unpack(env, &order)?)?;
        java::pack(env, &answer)
    })
}

/// Turns a failure into an IllegalStateException, and a panic too where panics unwind.
fn guard<'local, T: Default>(
    env: &mut JNIEnv<'local>,
    body: impl FnOnce(&mut JNIEnv<'local>) -> Result<T>,
) -> T {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| body(env)));
    outcome.unwrap_or_else(|_| Err(Error::illegal_state("libisms_jni panicked"))).unwrap_or_else(
        |error| {
            java::clear_exception(env);
            // If even this fails, the OutOfMemoryError that is then pending will do.
            let _ = env.throw_new("java/lang/IllegalStateException", error.to_string());
            T::default()
        },
    )
}
