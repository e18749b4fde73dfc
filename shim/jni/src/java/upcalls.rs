//! The methods of `Upcalls.java`, which the library may call from any thread.

use ismsd::platform::shim::wire;
use ismsd::service::binder;
use jni::objects::{GlobalRef, JMethodID, JObject};
use jni::{JNIEnv, JavaVM};

use super::classes::{mismatch, Class};
use super::{camel_case, clear_exception, Classes, Crossing, FromJava, JavaType, Result};
use super::{SeamError, ToJava, WithBinders};
use crate::bridge::relay::{Acknowledgement, Submission};
use crate::cdma;

const CLASS: &str = "com/android/ismsd/Upcalls";

/// Room for a call's arguments, and for the deepest object within one.
const LOCAL_REFERENCES: i32 = 16;

/// The Java object, with its methods resolved. An exception is logged and becomes an error.
pub struct Upcalls {
    vm: JavaVM,
    target: GlobalRef,
    methods: Methods,
    classes: Classes,
}

macro_rules! upcalls {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {
        struct Methods {
            $($name: JMethodID,)+
        }

        impl Methods {
            fn resolve(env: &mut JNIEnv<'_>, class: &Class, classes: &mut Classes) -> Result<Self> {
                Ok(Self {$($name: {
                    let arguments: &[String] = &[$(<$type>::resolve(env, classes)?),*];
                    let result = <$result>::resolve(env, classes)?;
                    let name = camel_case(stringify!($name));
                    let signature = format!("({}){result}", arguments.concat());
                    env.get_method_id(class.java(), &name, &signature)
                        .map_err(|_| mismatch(CLASS, &format!("has no {name}{signature}")))?
                },)+})
            }
        }

        impl Upcalls {$(
            pub fn $name(&self, $($argument: $type),*) -> binder::Result<$result> {
                self.in_frame(|call| {
                    let arguments = [$($argument.to_java(call)?.as_jni()),*];
                    let (method, kind) = (self.methods.$name, <$result>::KIND);
                    // SAFETY: the method was resolved on the target's class, with the descriptors
                    // of these very types. The frame keeps the arguments alive.
                    let result = unsafe {
                        call.env.call_method_unchecked(&self.target, method, kind, &arguments)
                    }?;
                    <$result>::from_java(result.borrow(), call)
                })
            }
        )+}
    };
}

upcalls! {
    fn on_daemon_died() -> ();
    fn set_wake_lock(held: bool) -> ();

    fn replay(call: WithBinders<wire::Call>) -> WithBinders<wire::Replayed>;
    fn has_permission(name: String, pid: i32, uid: u32) -> bool;

    fn confirm(question: wire::Question) -> ();
    fn offer(offer: wire::Offer) -> ();
    fn release(id: i64) -> ();
    fn fire_result(result: WithBinders<wire::PartResult>) -> Option<String>;
    fn fire_report(report: WithBinders<wire::Report>) -> ();
    fn fire(intents: WithBinders<wire::Fire>) -> ();

    fn hand_over(message: wire::Received) -> ();
    fn announce_rejection(slot: u8, result: i32) -> ();
    fn pass_to_cell_broadcast(slot: u8, message: cdma::Broadcast) -> ();

    fn send(slot: u8, ticket: i64, part: Submission) -> ();
    fn acknowledge(slot: u8, ack: Acknowledgement) -> ();
    fn report_memory(slot: u8, ticket: i64, available: bool) -> ();
    fn write_to_sim(slot: u8, ticket: i64, smsc: Option<Vec<u8>>, pdu: Vec<u8>) -> ();
    fn send_envelope(slot: u8, ticket: i64, envelope: Vec<u8>) -> ();
    fn on_hung_up(slot: u8) -> ();
}

impl Upcalls {
    /// Resolves every method of `target`, and adds the classes that they need to `classes`.
    pub fn new(env: &mut JNIEnv<'_>, target: &JObject<'_>, mut classes: Classes) -> Result<Self> {
        let class = Class::find(env, CLASS)?;
        if target.is_null() || !env.is_instance_of(target, class.java())? {
            return Err(mismatch(CLASS, "is not what `open` was given"));
        }
        Ok(Self {
            vm: env.get_java_vm()?,
            target: env.new_global_ref(target)?,
            methods: Methods::resolve(env, &class, &mut classes)?,
            classes,
        })
    }

    pub fn classes(&self) -> &Classes {
        &self.classes
    }

    fn in_frame<T>(
        &self,
        body: impl FnOnce(&mut Crossing<'_, '_>) -> Result<T>,
    ) -> binder::Result<T> {
        let mut env = self.vm.attach_current_thread_as_daemon().map_err(SeamError::from)?;
        // A native thread never returns to Java, so nothing else would free its references.
        let result = env.with_local_frame(LOCAL_REFERENCES, |env| {
            let result = body(&mut Crossing::new(env, &self.classes));
            clear_exception(env);
            result
        });
        clear_exception(&mut env);
        Ok(result?)
    }
}
