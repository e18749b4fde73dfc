//! The object that stands for a Java `Binder` towards the driver.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::sync::Weak;

use jni::objects::{JLongArray, JValue};
use jni::sys::jint;
use rsbinder::thread_state::{get_calling_pid, get_calling_uid};
use rsbinder::{
    DeathRecipient, IBinder, Parcel, Result, SIBinder, StatusCode, Transactable, TransactionCode,
    WIBinder,
};

use crate::{contents, in_java};

/// Not a `rsbinder::Binder`, whose descriptor is fixed by its type.
pub struct JavaBinder {
    pub id: jint,
    pub descriptor: String,
}

impl JavaBinder {
    /// Whether Java knew the code.
    fn call_java(&self, code: u32, data: &mut Parcel, reply: &mut Parcel) -> crate::Result<bool> {
        let (uid, pid) = (get_calling_uid() as jint, get_calling_pid());
        in_java(|env, carrier| {
            let data = contents::to_java(env, data)?;
            let arguments: [JValue; 5] =
                [self.id.into(), (code as jint).into(), (&data).into(), uid.into(), pid.into()];
            let answer = env.call_static_method(carrier, "onTransact", "(II[JII)[J", &arguments)?;
            let answer = JLongArray::from(answer.l()?);
            if !answer.is_null() {
                contents::from_java(env, &answer, reply)?;
            }
            Ok(!answer.is_null())
        })
    }
}

impl Transactable for JavaBinder {
    fn transact(&self, code: TransactionCode, data: &mut Parcel, reply: &mut Parcel) -> Result<()> {
        match code {
            rsbinder::PING_TRANSACTION => Ok(()),
            rsbinder::INTERFACE_TRANSACTION => reply.write(&self.descriptor),
            rsbinder::DEBUG_PID_TRANSACTION => reply.write_u32(std::process::id()),
            _ => match self.call_java(code, data, reply) {
                Ok(true) => Ok(()),
                Ok(false) => Err(StatusCode::UnknownTransaction),
                Err(error) => {
                    eprintln!("carrier: {} failed in call {code}: {error}", self.descriptor);
                    Err(StatusCode::FailedTransaction)
                }
            },
        }
    }
}

// The table keeps every binder alive, so there are no references to count.
impl IBinder for JavaBinder {
    fn link_to_death(&self, _: Weak<dyn DeathRecipient>) -> Result<()> {
        Err(StatusCode::InvalidOperation)
    }

    fn unlink_to_death(&self, _: Weak<dyn DeathRecipient>) -> Result<()> {
        Err(StatusCode::InvalidOperation)
    }

    fn ping_binder(&self) -> Result<()> {
        Ok(())
    }

    fn as_any(&self) -> &dyn Any {
        self
    }

    fn as_transactable(&self) -> Option<&dyn Transactable> {
        Some(self)
    }

    fn descriptor(&self) -> &str {
        &self.descriptor
    }

    fn is_remote(&self) -> bool {
        false
    }

    fn inc_strong(&self, _: &SIBinder) -> Result<()> {
        Ok(())
    }

    fn attempt_inc_strong(&self) -> bool {
        true
    }

    fn dec_strong(&self, _: Option<ManuallyDrop<SIBinder>>) -> Result<()> {
        Ok(())
    }

    fn inc_weak(&self, _: &WIBinder) -> Result<()> {
        Ok(())
    }

    fn dec_weak(&self) -> Result<()> {
        Ok(())
    }
}
