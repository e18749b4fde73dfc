//! What `AIBinder_fromJavaBinder` and `AIBinder_toJavaBinder` do for the shim on a device.

use isms_jni::java_binder::Conversions;
use jni::objects::JObject;
use jni::JNIEnv;
use rsbinder::SIBinder;

use crate::{table, JAVA};

pub const CONVERSIONS: Conversions =
    Conversions { from_java, to_java: |env, binder| to_java(env, binder).unwrap_or_default() };

fn from_java(env: &mut JNIEnv, object: &JObject) -> Option<SIBinder> {
    let (_, carrier) = JAVA.get()?;
    let id =
        env.call_static_method(carrier, "numberOf", "(Landroid/os/IBinder;)I", &[object.into()]);
    table::get(id.ok()?.i().ok()?).ok()
}

fn to_java<'l>(env: &mut JNIEnv<'l>, binder: &SIBinder) -> Option<JObject<'l>> {
    let (_, carrier) = JAVA.get()?;
    let id = table::number(binder).ok()?;
    let object =
        env.call_static_method(carrier, "binderOf", "(I)Landroid/os/IBinder;", &[id.into()]);
    object.ok()?.l().ok()
}
