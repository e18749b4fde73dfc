//! The Java classes and members that cross the seam, looked up once as the library loads.

use std::any::TypeId;
use std::collections::HashMap;

use jni::objects::{GlobalRef, JClass, JFieldID, JMethodID, JObjectArray, JStaticMethodID};
use jni::JNIEnv;

use super::{Result, SeamError};

/// `java.lang.reflect.Modifier`.
const STATIC: i32 = 0x8;
const NATIVE: i32 = 0x100;

/// What is known of one Java class. Most classes use only one of the lists.
pub struct Class {
    class: GlobalRef,
    pub fields: Vec<JFieldID>,
    pub constants: Vec<GlobalRef>,
    /// `valueOf` and `intValue`, or the like, of a boxed number.
    pub boxing: Option<(JStaticMethodID, JMethodID)>,
}

impl Class {
    /// Only while Java is calling: on a native thread, the shim's class loader is out of sight.
    pub fn find(env: &mut JNIEnv<'_>, name: &str) -> Result<Self> {
        let local = env.find_class(name).map_err(|_| mismatch(name, "is missing"))?;
        let class = env.new_global_ref(&local)?;
        env.delete_local_ref(local)?;
        Ok(Self { class, fields: Vec::new(), constants: Vec::new(), boxing: None })
    }

    /// A class that must have exactly these fields, each given by its name and descriptor.
    pub fn with_fields(
        env: &mut JNIEnv<'_>,
        name: &str,
        fields: &[(String, String)],
    ) -> Result<Self> {
        let mut class = Self::find(env, name)?;
        for (field, descriptor) in fields {
            let id = env.get_field_id(class.java(), field, descriptor);
            let lacks = |_| mismatch(name, &format!("has no field {field} of type {descriptor}"));
            class.fields.push(id.map_err(lacks)?);
        }
        let list = ("getDeclaredFields", "()[Ljava/lang/reflect/Field;");
        match count_members(env, class.java(), list, |flags| flags & STATIC == 0)? == fields.len() {
            true => Ok(class),
            false => Err(mismatch(name, "has a field that the library does not know")),
        }
    }

    /// An enum that must have these constants.
    pub fn with_constants(env: &mut JNIEnv<'_>, name: &str, constants: &[&str]) -> Result<Self> {
        let mut class = Self::find(env, name)?;
        for constant in constants {
            let value = env.get_static_field(class.java(), constant, format!("L{name};"));
            let value = value.map_err(|_| mismatch(name, &format!("has no {constant}")))?.l()?;
            class.constants.push(env.new_global_ref(&value)?);
            env.delete_local_ref(value)?;
        }
        Ok(class)
    }

    pub fn java(&self) -> &JClass<'static> {
        self.class.as_obj().into()
    }
}

/// The Java class behind each Rust type that needs one.
#[derive(Default)]
pub struct Classes(HashMap<TypeId, Class>);

impl Classes {
    pub fn insert<T: 'static>(&mut self, class: Class) {
        self.0.insert(TypeId::of::<T>(), class);
    }

    pub fn of<T: 'static>(&self) -> Result<&Class> {
        let unresolved = || SeamError::new(format!("{} has no class", std::any::type_name::<T>()));
        self.0.get(&TypeId::of::<T>()).ok_or_else(unresolved)
    }
}

pub fn native_method_count(env: &mut JNIEnv<'_>, class: &JClass<'_>) -> Result<usize> {
    let list = ("getDeclaredMethods", "()[Ljava/lang/reflect/Method;");
    count_members(env, class, list, |flags| flags & NATIVE != 0)
}

/// Counts the members that a method of `Class` lists, and whose modifiers pass a test.
fn count_members(
    env: &mut JNIEnv<'_>,
    class: &JClass<'_>,
    (method, signature): (&str, &str),
    counts: fn(i32) -> bool,
) -> Result<usize> {
    env.with_local_frame(4, |env| {
        let members = JObjectArray::from(env.call_method(class, method, signature, &[])?.l()?);
        let mut count = 0;
        for index in 0..env.get_array_length(&members)? {
            let member = env.get_object_array_element(&members, index)?;
            count +=
                usize::from(counts(env.call_method(&member, "getModifiers", "()I", &[])?.i()?));
            env.delete_local_ref(member)?;
        }
        Ok(count)
    })
}

pub fn mismatch(class: &str, fault: &str) -> SeamError {
    SeamError::new(format!("the shim's jar and library do not match: {class} {fault}"))
}
