//! Calls into the Java shim, and packets as Java has them: an `Object[]` of JSON and binders.

use ismsd::platform::shim::{Binders, Packet};
use ismsd::service::binder::{Error, Result};
use jni::objects::{GlobalRef, JByteArray, JObject, JObjectArray};
use jni::{JNIEnv, JavaVM};

use crate::java_binder;

/// The Java `Shim` object.
pub struct Java {
    vm: JavaVM,
    shim: GlobalRef,
}

impl Java {
    pub fn new(env: &mut JNIEnv<'_>, shim: &JObject<'_>) -> Result<Self> {
        Ok(Self {
            vm: env.get_java_vm().map_err(failure)?,
            shim: env.new_global_ref(shim).map_err(failure)?,
        })
    }

    /// Calls `Shim.onCall` from any thread. An exception is logged and becomes an error.
    pub fn call(&self, task: &Packet) -> Result<Packet> {
        let mut env = self.vm.attach_current_thread_as_daemon().map_err(failure)?;
        // A native thread never returns to Java, so nothing else would free its references.
        let answer = env.with_local_frame(8, |env| {
            let answer = self.call_in_frame(env, task);
            clear_exception(env);
            Ok::<_, jni::errors::Error>(answer)
        });
        clear_exception(&mut env);
        answer.map_err(failure)?
    }

    fn call_in_frame(&self, env: &mut JNIEnv<'_>, task: &Packet) -> Result<Packet> {
        let task = pack(env, task)?;
        let signature = "([Ljava/lang/Object;)[Ljava/lang/Object;";
        let answer = env.call_method(&self.shim, "onCall", signature, &[(&task).into()]);
        unpack(env, &answer.and_then(|answer| answer.l()).map_err(failure)?.into())
    }
}

/// Logs and clears any pending exception, with which the next JNI call would abort the process.
pub fn clear_exception(env: &mut JNIEnv<'_>) {
    if env.exception_check().unwrap_or(false) {
        // Neither can fail on a thread that is attached.
        let _ = env.exception_describe();
        let _ = env.exception_clear();
    }
}

pub fn pack<'local>(env: &mut JNIEnv<'local>, packet: &Packet) -> Result<JObjectArray<'local>> {
    let binders = &packet.binders.0;
    let length = i32::try_from(binders.len() + 1).map_err(Error::illegal_argument)?;
    let packed =
        env.new_object_array(length, "java/lang/Object", JObject::null()).map_err(failure)?;
    let json = env.byte_array_from_slice(&packet.json).map_err(failure)?;
    env.set_object_array_element(&packed, 0, json).map_err(failure)?;
    for (index, binder) in (1..).zip(binders) {
        let object = java_binder::to_java(env, binder)?;
        env.set_object_array_element(&packed, index, &object).map_err(failure)?;
        env.delete_local_ref(object).map_err(failure)?;
    }
    Ok(packed)
}

pub fn unpack(env: &mut JNIEnv<'_>, packed: &JObjectArray<'_>) -> Result<Packet> {
    let json: JByteArray = env.get_object_array_element(packed, 0).map_err(failure)?.into();
    let json = env.convert_byte_array(json).map_err(failure)?;
    let mut binders = Vec::new();
    for index in 1..env.get_array_length(packed).map_err(failure)? {
        let object = env.get_object_array_element(packed, index).map_err(failure)?;
        binders.push(java_binder::from_java(env, &object)?);
        env.delete_local_ref(object).map_err(failure)?;
    }
    Ok(Packet { json, binders: Binders(binders) })
}

fn failure(error: jni::errors::Error) -> Error {
    Error::illegal_state(format!("the call between Java and Rust failed: {error}"))
}
