//! Macros that pair a Rust struct or enum with the Java class that has the same members.

use jni::objects::{JFieldID, JObject};
use jni::JNIEnv;

use super::{Classes, Crossing, FromJava, JavaType, Result, ToJava};

/// Makes a type an object in Java. The closure does the work of [`JavaType::resolve`].
macro_rules! java_object {
    ($rust:ty, |$env:pat_param, $classes:pat_param| $resolve:expr) => {
        impl $crate::java::convert::Object for $rust {}

        impl JavaType for $rust {
            type Raw<'local> = JObject<'local>;
            const KIND: ReturnType = ReturnType::Object;

            fn resolve($env: &mut JNIEnv<'_>, $classes: &mut Classes) -> Result<String> {
                $resolve
            }
        }
    };
}

/// Pairs a struct with a class of the shim's package, for one direction or both.
///
/// A field has its Rust name in camel case, unless `as` gives another. Its type is the one that
/// the struct declares. The Java class must have these fields and no others.
macro_rules! java_class {
    ($rust:ty = $class:literal: $($direction:ident),+ { $($fields:tt)+ }) => {
        java_class!(@JavaType $rust, $class, { $($fields)+ });
        java_class!(@each $rust, [$($direction),+], { $($fields)+ });
    };
    (@each $rust:ty, [$($direction:ident),+], $fields:tt) => {
        $(java_class!(@$direction $rust, $fields);)+
    };
    (@JavaType $rust:ty, $class:literal, { $($field:ident $(as $java:ident)?),+ $(,)? }) => {
        java_object!($rust, |env, classes| {
            let name = concat!("com/android/ismsd/", $class);
            let fields = [$((
                camel_case([$(stringify!($java),)? stringify!($field)][0]),
                mirror::descriptor(env, classes, |it: &Self| &it.$field)?,
            )),+];
            classes.insert::<Self>(Class::with_fields(env, name, &fields)?);
            Ok(format!("L{name};"))
        });
    };
    (@ToJava $rust:ty, { $($field:ident $(as $java:ident)?),+ $(,)? }) => {
        impl ToJava for $rust {
            fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
                let class = call.classes.of::<Self>()?;
                let (object, mut ids) = (call.env.alloc_object(class.java())?, class.fields.iter());
                $(mirror::set_field(call, &object, ids.next(), &self.$field)?;)+
                Ok(object.into())
            }
        }
    };
    (@FromJava $rust:ty, { $($field:ident $(as $java:ident)?),+ $(,)? }) => {
        impl FromJava for $rust {
            fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
                let (object, mut ids) = (present(value)?, call.classes.of::<Self>()?.fields.iter());
                let mut it = Self::default();
                $(mirror::get_field(call, object, ids.next(), &mut it.$field)?;)+
                Ok(it)
            }
        }
    };
}

/// Pairs an enum with one of the shim's package.
macro_rules! java_enum {
    ($rust:ty = $class:literal { $($variant:ident = $constant:ident),+ $(,)? }) => {
        java_object!($rust, |env, classes| {
            let (name, constants) = (concat!("com/android/ismsd/", $class), [$(stringify!($constant)),+]);
            classes.insert::<Self>(Class::with_constants(env, name, &constants)?);
            Ok(format!("L{name};"))
        });

        impl ToJava for $rust {
            fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
                let mut pairs = [$(Self::$variant),+].into_iter().zip(&call.classes.of::<Self>()?.constants);
                let (_, constant) = pairs
                    .find(|(variant, _)| variant == self)
                    .ok_or_else(|| mismatch($class, "lacks a constant"))?;
                Ok(call.env.new_local_ref(constant)?.into())
            }
        }

        impl FromJava for $rust {
            fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
                let pairs = [$(Self::$variant),+].into_iter().zip(&call.classes.of::<Self>()?.constants);
                for (variant, constant) in pairs {
                    if call.env.is_same_object(constant, present(value)?)? {
                        return Ok(variant);
                    }
                }
                Err(mismatch($class, "has a constant that the library does not know"))
            }
        }
    };
}

/// The descriptor of a field. The accessor is there only to name the field's type.
pub fn descriptor<S, T: JavaType>(
    env: &mut JNIEnv<'_>,
    classes: &mut Classes,
    _: fn(&S) -> &T,
) -> Result<String> {
    T::resolve(env, classes)
}

pub fn set_field<'l, T: ToJava>(
    call: &mut Crossing<'_, 'l>,
    object: &JObject<'l>,
    id: Option<&JFieldID>,
    value: &T,
) -> Result<()> {
    let value = value.to_java(call)?;
    call.env.set_field_unchecked(object, resolved(id)?, value.borrow())?;
    call.release(value)
}

pub fn get_field<'l, T: FromJava>(
    call: &mut Crossing<'_, 'l>,
    object: &JObject<'l>,
    id: Option<&JFieldID>,
    into: &mut T,
) -> Result<()> {
    let value = call.env.get_field_unchecked(object, resolved(id)?, T::KIND)?;
    *into = T::from_java(value.borrow(), call)?;
    call.release(value)
}

fn resolved(id: Option<&JFieldID>) -> Result<JFieldID> {
    id.copied().ok_or_else(|| super::SeamError::new("a field was not resolved"))
}
