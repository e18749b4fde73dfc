//! Turns Java's binders into Rust's and back. On Android the NDK does that; anywhere else,
//! whoever provides the JVM's binder must say how.

use ismsd::service::binder::{Binder, Error, Result};
use jni::objects::JObject;
use jni::JNIEnv;
#[cfg(not(any(target_os = "android", libbinder)))]
pub use system::{install, Conversions};

pub(crate) fn from_java(env: &mut JNIEnv<'_>, object: &JObject<'_>) -> Result<Binder> {
    let binder = system::from_java(env, object);
    binder.map(Binder::from).ok_or_else(|| Error::illegal_argument("an object is not a binder"))
}

pub(crate) fn to_java<'local>(
    env: &mut JNIEnv<'local>,
    binder: &Binder,
) -> Result<JObject<'local>> {
    let object = system::to_java(env, &binder.clone().into());
    match object.is_null() {
        true => Err(Error::illegal_state("a binder got no Java object")),
        false => Ok(object),
    }
}

#[cfg(any(target_os = "android", libbinder))]
mod system {
    use binder::unstable_api::{new_spibinder, AIBinder, AsNative};
    use binder::SpIBinder;
    use jni::objects::JObject;
    use jni::sys::{self, jobject};
    use jni::JNIEnv;

    // From <android/binder_ibinder_jni.h>, which libbinder_rs does not bind.
    extern "C" {
        fn AIBinder_fromJavaBinder(env: *mut sys::JNIEnv, binder: jobject) -> *mut AIBinder;
        fn AIBinder_toJavaBinder(env: *mut sys::JNIEnv, binder: *mut AIBinder) -> jobject;
    }

    pub fn from_java(env: &mut JNIEnv<'_>, object: &JObject<'_>) -> Option<SpIBinder> {
        // SAFETY: both are live on this thread. The NDK gives null or a binder with one strong
        // reference, which `new_spibinder` takes over.
        unsafe { new_spibinder(AIBinder_fromJavaBinder(env.get_raw(), object.as_raw())) }
    }

    pub fn to_java<'local>(env: &mut JNIEnv<'local>, binder: &SpIBinder) -> JObject<'local> {
        let binder: *const AIBinder = binder.as_native();
        // SAFETY: the binder outlives the call, which borrows it and gives null or a new local
        // reference.
        unsafe { JObject::from_raw(AIBinder_toJavaBinder(env.get_raw(), binder.cast_mut())) }
    }
}

#[cfg(not(any(target_os = "android", libbinder)))]
mod system {
    use std::sync::OnceLock;

    use ismsd::service::binder::NativeBinder;
    use jni::objects::JObject;
    use jni::JNIEnv;

    /// What stands in for the NDK's `AIBinder_fromJavaBinder` and `AIBinder_toJavaBinder`.
    pub struct Conversions {
        /// Gives the binder behind a Java `IBinder`.
        pub from_java: fn(&mut JNIEnv<'_>, &JObject<'_>) -> Option<NativeBinder>,
        /// Gives a Java `IBinder` for a binder.
        pub to_java: for<'local> fn(&mut JNIEnv<'local>, &NativeBinder) -> JObject<'local>,
    }

    /// Like the functions that it stands for, it belongs to the process.
    static CONVERSIONS: OnceLock<Conversions> = OnceLock::new();

    /// Says how binders are converted. Only the first call counts.
    pub fn install(conversions: Conversions) {
        CONVERSIONS.get_or_init(|| conversions);
    }

    pub(super) fn from_java(env: &mut JNIEnv<'_>, object: &JObject<'_>) -> Option<NativeBinder> {
        (CONVERSIONS.get()?.from_java)(env, object)
    }

    pub(super) fn to_java<'l>(env: &mut JNIEnv<'l>, binder: &NativeBinder) -> JObject<'l> {
        CONVERSIONS.get().map_or_else(JObject::default, |with| (with.to_java)(env, binder))
    }
}
