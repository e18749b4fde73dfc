//! The native half of `rig.binder.Carrier`.
//!
//! The libbinder in Android's host build cannot call the driver, so the contents of its parcels
//! travel over rsbinder. Java knows each binder by a number, its index in `table`.
//!
//! The shim's JNI library is linked in, so that the two share one connection to the driver.

mod contents;
mod java_binder;
mod ndk;
mod table;

use std::sync::{Arc, OnceLock};

use jni::objects::{GlobalRef, JClass, JLongArray, JString};
use jni::sys::{jboolean, jint};
use jni::{JNIEnv, JavaVM};
use rsbinder::{hub, DeathRecipient, ProcessState, SIBinder, StatusCode, WIBinder};

use java_binder::JavaBinder;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The JVM and the class `Carrier`, for calls from binder threads.
static JAVA: OnceLock<(JavaVM, GlobalRef)> = OnceLock::new();

/// Runs `call` on this thread, with the class `Carrier`.
fn in_java<T>(call: impl FnOnce(&mut JNIEnv, &GlobalRef) -> Result<T>) -> Result<T> {
    let (vm, carrier) = JAVA.get().ok_or("the carrier has not started")?;
    let mut env = vm.attach_current_thread_as_daemon()?;
    let result = env.with_local_frame(8, |env| call(env, carrier));
    if env.exception_check()? {
        env.exception_describe()?;
    }
    result
}

/// Turns an error into the exception that a `BinderProxy` would throw.
fn or_throw<T: Default>(env: &mut JNIEnv, result: Result<T>) -> T {
    result.unwrap_or_else(|error| {
        let class = match error.downcast_ref() {
            Some(StatusCode::DeadObject) => "android/os/DeadObjectException",
            _ => "android/os/RemoteException",
        };
        // If this fails, another exception is pending, which serves as well.
        let _ = env.throw_new(class, error.to_string());
        T::default()
    })
}

/// Opens the driver and starts the binder threads.
#[no_mangle]
pub extern "system" fn Java_rig_binder_Carrier_open(mut env: JNIEnv, class: JClass) {
    let result = (|| {
        let java = (env.get_java_vm()?, env.new_global_ref(class)?);
        JAVA.set(java).map_err(|_| "the carrier has started")?;
        ProcessState::init_default()?;
        ProcessState::start_thread_pool();
        isms_jni::java_binder::install(ndk::CONVERSIONS);
        Ok(())
    })();
    or_throw(&mut env, result)
}

/// Makes the binder that stands for a Java one, and returns its number.
#[no_mangle]
pub extern "system" fn Java_rig_binder_Carrier_export(
    mut env: JNIEnv,
    _: JClass,
    descriptor: JString,
) -> jint {
    let result = (|| {
        let descriptor = env.get_string(&descriptor)?.into();
        table::add(|id| SIBinder::new(Arc::new(JavaBinder { id, descriptor })))
    })();
    or_throw(&mut env, result)
}

/// Calls a binder of another process. Returns the reply, or null for an unknown code.
#[no_mangle]
pub extern "system" fn Java_rig_binder_Carrier_transact<'l>(
    mut env: JNIEnv<'l>,
    _: JClass,
    id: jint,
    code: jint,
    data: JLongArray,
    flags: jint,
) -> JLongArray<'l> {
    let result = (|| {
        let binder = table::get(id)?;
        let proxy = binder.as_proxy().ok_or("not a binder of another process")?;
        let mut request = proxy.prepare_transact(false)?;
        contents::from_java(&env, &data, &mut request)?;
        match proxy.submit_transact(code as u32, &request, flags as u32) {
            Err(StatusCode::UnknownTransaction) => Ok(JLongArray::default()),
            reply => contents::to_java(&env, &mut reply?.unwrap_or_default()),
        }
    })();
    or_throw(&mut env, result)
}

struct Obituary(jint);

impl DeathRecipient for Obituary {
    fn binder_died(&self, _: &WIBinder) {
        let told = in_java(|env, carrier| {
            Ok(env.call_static_method(carrier, "died", "(I)V", &[self.0.into()])?.v()?)
        });
        if let Err(error) = told {
            eprintln!("carrier: a death was not reported: {error}");
        }
    }
}

/// Asks for `Carrier.died` when a binder's process dies. False if it already has.
#[no_mangle]
pub extern "system" fn Java_rig_binder_Carrier_watch(_: JNIEnv, _: JClass, id: jint) -> jboolean {
    let obituary = Arc::new(Obituary(id));
    let linked = table::get(id).is_ok_and(|binder| binder.link_to_death_arc(&obituary).is_ok());
    // The binder holds it weakly, and stays in the table for good.
    std::mem::forget(obituary);
    linked.into()
}

/// The number of the service manager's binder of that name, or -1.
#[no_mangle]
pub extern "system" fn Java_rig_binder_Carrier_checkService(
    mut env: JNIEnv,
    _: JClass,
    name: JString,
) -> jint {
    let result = (|| {
        let name: String = env.get_string(&name)?.into();
        hub::check_service(&name).map_or(Ok(-1), |binder| table::number(&binder))
    })();
    or_throw(&mut env, result)
}

/// Gives a binder to the service manager.
#[no_mangle]
pub extern "system" fn Java_rig_binder_Carrier_addService(
    mut env: JNIEnv,
    _: JClass,
    name: JString,
    id: jint,
) {
    let result = (|| {
        let name: String = env.get_string(&name)?.into();
        Ok(hub::add_service(&name, table::get(id)?)?)
    })();
    or_throw(&mut env, result)
}
