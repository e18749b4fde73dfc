//! How numbers, strings, arrays, nulls and binders cross the seam.

use ismsd::platform::shim::{BinderIndex, Binders};
use ismsd::service::binder::Binder;
use jni::objects::{JByteArray, JCharArray, JIntArray, JObject, JObjectArray, JString};
use jni::objects::{JValue, JValueOwned};
use jni::signature::{Primitive, ReturnType};
use jni::sys::{jboolean, jint, jlong};
use jni::JNIEnv;

use super::classes::{Class, Classes};
use super::{Result, SeamError};
use crate::java_binder;

const IBINDER: &str = "Landroid/os/IBinder;";

/// One call across the seam, in either direction.
pub struct Crossing<'a, 'local> {
    pub env: &'a mut JNIEnv<'local>,
    pub classes: &'a Classes,
    /// The binders that the value now being converted names by index.
    binders: Binders,
}

impl<'a, 'local> Crossing<'a, 'local> {
    pub fn new(env: &'a mut JNIEnv<'local>, classes: &'a Classes) -> Self {
        Self { env, classes, binders: Binders::default() }
    }

    /// Lets go of a local reference. A message can have more intents than a frame has room for.
    pub fn release(&mut self, value: JValueOwned<'local>) -> Result<()> {
        if let JValueOwned::Object(object) = value {
            self.env.delete_local_ref(object)?;
        }
        Ok(())
    }
}

/// A Rust type that has a Java one.
pub trait JavaType: 'static {
    /// What a native method takes or returns for it.
    type Raw<'local>: Default + Into<JValueOwned<'local>> + TryFrom<JValueOwned<'local>>;
    /// Which family of JNI functions reads it.
    const KIND: ReturnType;

    /// Looks up whatever its conversions need, and returns its JNI descriptor.
    fn resolve(env: &mut JNIEnv<'_>, classes: &mut Classes) -> Result<String>;
}

pub trait ToJava: JavaType {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>>;
}

pub trait FromJava: JavaType + Sized {
    /// `value` must be of the Java type that [`JavaType::resolve`] named.
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self>;
}

/// A type that is an object in Java, and so can be null or the element of an object array.
pub trait Object: JavaType {}

/// The object in `value`, which must not be null.
pub fn present<'l, 'r>(value: JValue<'l, 'r>) -> Result<&'r JObject<'l>> {
    Some(value.l()?).filter(|object| !object.is_null()).ok_or_else(|| SeamError::new("a null"))
}

macro_rules! primitive {
    ($rust:ty, $raw:ty, $kind:ident, $descriptor:literal) => {
        impl JavaType for $rust {
            type Raw<'local> = $raw;
            const KIND: ReturnType = ReturnType::Primitive(Primitive::$kind);

            fn resolve(_: &mut JNIEnv<'_>, _: &mut Classes) -> Result<String> {
                Ok($descriptor.into())
            }
        }
    };
}

/// A number that Java holds in an `int` or a `long`. One that does not fit is an error.
macro_rules! number {
    ($rust:ty, $raw:ty, $kind:ident, $descriptor:literal, $read:ident) => {
        primitive!($rust, $raw, $kind, $descriptor);

        impl ToJava for $rust {
            fn to_java<'l>(&self, _: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
                Ok(fit::<_, $raw>(*self)?.into())
            }
        }

        impl FromJava for $rust {
            fn from_java<'l>(value: JValue<'l, '_>, _: &mut Crossing<'_, 'l>) -> Result<Self> {
                fit(value.$read()?)
            }
        }
    };
}

fn fit<From, To: TryFrom<From>>(number: From) -> Result<To> {
    To::try_from(number).map_err(|_| SeamError::new("a number is out of range"))
}

number!(u8, jint, Int, "I", i);
number!(u16, jint, Int, "I", i);
number!(i32, jint, Int, "I", i);
number!(u32, jint, Int, "I", i);
number!(i64, jlong, Long, "J", j);
primitive!(bool, jboolean, Boolean, "Z");
primitive!((), (), Void, "V");

impl ToJava for bool {
    fn to_java<'l>(&self, _: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        Ok((*self).into())
    }
}

impl FromJava for bool {
    fn from_java<'l>(value: JValue<'l, '_>, _: &mut Crossing<'_, 'l>) -> Result<Self> {
        Ok(value.z()?)
    }
}

impl ToJava for () {
    fn to_java<'l>(&self, _: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        Ok(JValueOwned::Void)
    }
}

impl FromJava for () {
    fn from_java<'l>(_: JValue<'l, '_>, _: &mut Crossing<'_, 'l>) -> Result<Self> {
        Ok(())
    }
}

/// An object whose conversions need nothing looked up.
macro_rules! plain_object {
    ($rust:ty, $descriptor:expr) => {
        java_object!($rust, |_, _| Ok($descriptor.into()));
    };
}

plain_object!(String, "Ljava/lang/String;");

impl ToJava for String {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        Ok(call.env.new_string(self)?.into())
    }
}

impl FromJava for String {
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
        let string: &JString<'_> = present(value)?.into();
        // SAFETY: the field or method that gave it was resolved with the descriptor of a String.
        Ok(unsafe { call.env.get_string_unchecked(string) }?.into())
    }
}

plain_object!(Vec<u8>, "[B");

impl ToJava for Vec<u8> {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        Ok(call.env.byte_array_from_slice(self)?.into())
    }
}

impl FromJava for Vec<u8> {
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
        Ok(call.env.convert_byte_array(<&JByteArray<'_>>::from(present(value)?))?)
    }
}

macro_rules! array {
    ($element:ty, $descriptor:literal, $array:ident, $new:ident, $set:ident, $get:ident) => {
        plain_object!(Vec<$element>, $descriptor);

        impl ToJava for Vec<$element> {
            fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
                let array = call.env.$new(fit(self.len())?)?;
                call.env.$set(&array, 0, self)?;
                Ok(array.into())
            }
        }

        impl FromJava for Vec<$element> {
            fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
                let array: &$array<'_> = present(value)?.into();
                let mut elements = vec![0; fit(call.env.get_array_length(array)?)?];
                call.env.$get(array, 0, &mut elements)?;
                Ok(elements)
            }
        }
    };
}

array!(i32, "[I", JIntArray, new_int_array, set_int_array_region, get_int_array_region);
array!(u16, "[C", JCharArray, new_char_array, set_char_array_region, get_char_array_region);

impl<T: Object> JavaType for Vec<T> {
    type Raw<'local> = JObject<'local>;
    const KIND: ReturnType = ReturnType::Object;

    fn resolve(env: &mut JNIEnv<'_>, classes: &mut Classes) -> Result<String> {
        let element = T::resolve(env, classes)?;
        let class = element.strip_prefix('L').and_then(|name| name.strip_suffix(';'));
        classes.insert::<Self>(Class::find(env, class.unwrap_or(&element))?);
        Ok(format!("[{element}"))
    }
}

impl<T: Object + ToJava> ToJava for Vec<T> {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        let class = call.classes.of::<Self>()?.java();
        let array = call.env.new_object_array(fit(self.len())?, class, JObject::null())?;
        for (index, element) in (0..).zip(self) {
            let element = element.to_java(call)?;
            call.env.set_object_array_element(&array, index, element.borrow().l()?)?;
            call.release(element)?;
        }
        Ok(array.into())
    }
}

impl<T: Object + FromJava> FromJava for Vec<T> {
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
        let array: &JObjectArray<'_> = present(value)?.into();
        let mut elements = Vec::new();
        for index in 0..call.env.get_array_length(array)? {
            let element = JValueOwned::from(call.env.get_object_array_element(array, index)?);
            elements.push(T::from_java(element.borrow(), call)?);
            call.release(element)?;
        }
        Ok(elements)
    }
}

impl<T: Object> Object for Option<T> {}

impl<T: Object> JavaType for Option<T> {
    type Raw<'local> = JObject<'local>;
    const KIND: ReturnType = ReturnType::Object;

    fn resolve(env: &mut JNIEnv<'_>, classes: &mut Classes) -> Result<String> {
        T::resolve(env, classes)
    }
}

impl<T: Object + ToJava> ToJava for Option<T> {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        self.as_ref().map_or(Ok(JObject::null().into()), |value| value.to_java(call))
    }
}

impl<T: Object + FromJava> FromJava for Option<T> {
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
        (!value.l()?.is_null()).then(|| T::from_java(value, call)).transpose()
    }
}

/// An optional number is a boxed one in Java.
macro_rules! boxed {
    ($number:ty, $class:literal, $unbox:literal) => {
        java_object!(Option<$number>, |env, classes| {
            let (mut class, number) =
                (Class::find(env, $class)?, <$number>::resolve(env, classes)?);
            let value_of = format!("({number})L{};", $class);
            let value_of = env.get_static_method_id(class.java(), "valueOf", value_of)?;
            let unbox = env.get_method_id(class.java(), $unbox, format!("(){number}"))?;
            class.boxing = Some((value_of, unbox));
            classes.insert::<Self>(class);
            Ok(format!("L{};", $class))
        });

        impl ToJava for Option<$number> {
            fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
                let class = call.classes.of::<Self>()?;
                let (Some(number), Some((value_of, _))) = (self, class.boxing) else {
                    return Ok(JObject::null().into());
                };
                let (env_args, kind) = ([number.to_java(call)?.as_jni()], Self::KIND);
                let env = &mut call.env;
                // SAFETY: `valueOf` was resolved on this class, for this number's own descriptor.
                Ok(unsafe {
                    env.call_static_method_unchecked(class.java(), value_of, kind, &env_args)
                }?)
            }
        }

        impl FromJava for Option<$number> {
            fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
                let (boxed, boxing) = (value.l()?, call.classes.of::<Self>()?.boxing);
                let (false, Some((_, unbox))) = (boxed.is_null(), boxing) else { return Ok(None) };
                let kind = <$number>::KIND;
                // SAFETY: the method was resolved on this object's class, and takes nothing.
                let number = unsafe { call.env.call_method_unchecked(boxed, unbox, kind, &[]) }?;
                <$number>::from_java(number.borrow(), call).map(Some)
            }
        }
    };
}

boxed!(u16, "java/lang/Integer", "intValue");
boxed!(i32, "java/lang/Integer", "intValue");
boxed!(i64, "java/lang/Long", "longValue");

plain_object!(Binder, IBINDER);

impl ToJava for Binder {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        Ok(java_binder::to_java(call.env, self)?.into())
    }
}

plain_object!(BinderIndex, IBINDER);

impl ToJava for BinderIndex {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        call.binders.get(Some(*self)).ok_or_else(|| SeamError::new("no such binder"))?.to_java(call)
    }
}

impl FromJava for BinderIndex {
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
        let binder = java_binder::from_java(call.env, present(value)?)?;
        call.binders.add(Some(&binder)).ok_or_else(|| SeamError::new("a binder has no index"))
    }
}

/// A value, and the binders that it names by index. Java gets each binder in its index's place.
pub struct WithBinders<T>(pub T, pub Binders);

impl<T: Object> JavaType for WithBinders<T> {
    type Raw<'local> = JObject<'local>;
    const KIND: ReturnType = ReturnType::Object;

    fn resolve(env: &mut JNIEnv<'_>, classes: &mut Classes) -> Result<String> {
        T::resolve(env, classes)
    }
}

impl<T: Object + ToJava> ToJava for WithBinders<T> {
    fn to_java<'l>(&self, call: &mut Crossing<'_, 'l>) -> Result<JValueOwned<'l>> {
        let binders = self.1.clone();
        self.0.to_java(&mut Crossing { env: call.env, classes: call.classes, binders })
    }
}

impl<T: Object + FromJava> FromJava for WithBinders<T> {
    fn from_java<'l>(value: JValue<'l, '_>, call: &mut Crossing<'_, 'l>) -> Result<Self> {
        let mut call = Crossing::new(call.env, call.classes);
        Ok(Self(T::from_java(value, &mut call)?, call.binders))
    }
}
