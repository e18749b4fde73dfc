//! The methods of `Native.java`: what Java may ask of the library.

use std::panic::{self, AssertUnwindSafe};

use ismsd::pdu::Number;
use ismsd::platform::shim::wire::{Admission, Answer, Message, ShimEvent};
use ismsd::service::binder::{Binder, Error};
use jni::objects::{JObject, JValueOwned};
use jni::sys::jlong;
use jni::{JNIEnv, NativeMethod};

use crate::bridge::relay::{Arrival, RadioReply, Service};
use crate::java::{self, camel_case, Classes, Crossing, FromJava, JavaType, Result, SeamError};
use crate::java::{ToJava, Upcalls, WithBinders};
use crate::link::Link;

/// The field of `Native` that points to the [`Link`].
const LINK_FIELD: &str = "mLink";

/// Defines each method, and `resolve`, which lists them all for `RegisterNatives`.
macro_rules! natives {
    ($(fn $name:ident($link:ident $(, $argument:ident: $type:ty)*) -> $result:ty $body:block)+) => {
        $(extern "system" fn $name<'l>(
            mut env: JNIEnv<'l>,
            this: JObject<'l>,
            $($argument: <$type as JavaType>::Raw<'l>,)*
        ) -> <$result as JavaType>::Raw<'l> {
            guard(&mut env, |env| {
                let $link = link_of(env, &this)?;
                let call = &mut Crossing::new(env, $link.classes());
                $(let $argument = <$type>::from_java(JValueOwned::from($argument).borrow(), call)?;)*
                let result: $result = $body;
                result.to_java(call)?.try_into().map_err(SeamError::from)
            })
        })+

        fn resolve(env: &mut JNIEnv<'_>, classes: &mut Classes) -> Result<Vec<NativeMethod>> {
            Ok(vec![$({
                let arguments: &[String] = &[$(<$type>::resolve(env, classes)?),*];
                let result = <$result>::resolve(env, classes)?;
                NativeMethod {
                    name: camel_case(stringify!($name)).into(),
                    sig: format!("({}){result}", arguments.concat()).into(),
                    fn_ptr: $name as *mut _,
                }
            }),+])
        }
    };
}

natives! {
    fn attach(link) -> Binder { link.attach()? }
    fn attach_for_leftovers(link) -> () { link.attach_for_leftovers()? }
    fn resume(link) -> () { link.resume()? }
    fn hand_back(link) -> () { link.hand_back() }
    fn normalize_number(link, typed: String) -> Option<String> {
        Number::parse(&typed).ok().map(|number| number.as_str().to_owned())
    }
    fn submit(link, message: WithBinders<Admission>) -> () { link.submit(message)? }

    fn connect_radio(link, slot: u8) -> () { link.connect_radio(slot)? }
    fn set_service(link, slot: u8, service: Service) -> () {
        link.bridge(slot).set_service(service)
    }
    fn arrive(link, slot: u8, arrival: Arrival) -> () { link.bridge(slot).arrive(arrival) }
    fn reply(link, slot: u8, reply: RadioReply) -> () { link.bridge(slot).reply(reply) }

    fn tell_subscription(link, slot: u8, subscription: i32) -> () {
        link.tell(&ShimEvent::Subscription { slot, subscription })?
    }
    fn tell_storage_full(link, full: bool) -> () { link.tell(&ShimEvent::Storage { full })? }
    fn tell_answer(link, id: i64, answer: Answer) -> () {
        link.tell(&ShimEvent::Answered { id, answer })?
    }
    fn tell_carrier_result(link, id: i64, status: i32, references: Vec<i32>) -> () {
        link.tell(&ShimEvent::Carrier { id, status, references })?
    }
    fn tell_handed_over(link, id: i64) -> () {
        link.tasks().end_hand_over(id, true);
        link.tell(&ShimEvent::HandedOver(Message { id }))?
    }
    fn tell_hand_over_failed(link, id: i64) -> () {
        link.tasks().end_hand_over(id, false);
        link.tell(&ShimEvent::HandOverFailed(Message { id }))?
    }
}

/// Resolves the whole seam, and gives `this` a link that lives as long as the process.
pub fn open(env: &mut JNIEnv<'_>, this: &JObject<'_>, upcalls: &JObject<'_>) -> Result<()> {
    let (class, mut classes) = (env.get_object_class(this)?, Classes::default());
    let methods = resolve(env, &mut classes)?;
    // The JVM's exception, which is logged, names the method.
    let registered = env.register_native_methods(&class, &methods).is_ok();
    // The one more is `open`.
    if !registered || java::native_method_count(env, &class)? != methods.len() + 1 {
        return Err(java::mismatch("Native", "does not have the library's native methods"));
    }
    let link = Box::new(Link::new(Upcalls::new(env, upcalls, classes)?));
    Ok(env.set_field(this, LINK_FIELD, "J", (Box::into_raw(link) as jlong).into())?)
}

fn link_of(env: &mut JNIEnv<'_>, this: &JObject<'_>) -> Result<&'static Link> {
    let link = env.get_field(this, LINK_FIELD, "J")?.j()? as *const Link;
    // SAFETY: only `open` writes the field, from a box that is never freed. Until then it is null.
    unsafe { link.as_ref() }.ok_or_else(|| SeamError::new("the library is not open"))
}

/// Turns a failure into an IllegalStateException, and a panic too where panics unwind.
pub fn guard<'l, T: Default>(
    env: &mut JNIEnv<'l>,
    body: impl FnOnce(&mut JNIEnv<'l>) -> Result<T>,
) -> T {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| body(env)));
    outcome.unwrap_or_else(|_| Err(SeamError::new("libisms_jni panicked"))).unwrap_or_else(|why| {
        java::clear_exception(env);
        // If even this fails, the OutOfMemoryError that is then pending will do.
        let _ = env.throw_new("java/lang/IllegalStateException", Error::from(why).to_string());
        T::default()
    })
}
