//! libisms_jni, the native half of the shim. It lives in the phone process, where it keeps the
//! link to the daemon, the intents in flight, and a bridge for each SIM that plays rild.
//!
//! Java calls the methods in `natives`, and the library calls those in `java::upcalls`. Of the
//! daemon's crate it uses the codec, the rild wire, the binder layer and `platform::shim`.

mod bridge;
mod cdma;
mod event_queue;
mod java;
pub mod java_binder;
mod link;
mod natives;
mod tasks;

use jni::objects::JObject;
use jni::JNIEnv;

/// `Native.open`, the only method that the JVM finds by its symbol. It registers the others.
#[no_mangle]
pub extern "system" fn Java_com_android_ismsd_Native_open(
    mut env: JNIEnv<'_>,
    this: JObject<'_>,
    upcalls: JObject<'_>,
) {
    #[cfg(target_os = "android")]
    android_logger::init_once(
        android_logger::Config::default()
            .with_tag("IsmsShim")
            .with_max_level(log::LevelFilter::Info),
    );
    natives::guard(&mut env, |env| natives::open(env, &this, &upcalls));
}
