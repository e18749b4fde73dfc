//! A parcel as Java's `long[]`: each item is a 32-bit word, or `BINDER` plus a binder's number.

use jni::objects::JLongArray;
use jni::JNIEnv;
use rsbinder::{Parcel, SIBinder};

use crate::{table, Result};

const BINDER: i64 = 1 << 32;

/// The first word of a flat binder object: BINDER_TYPE_BINDER or BINDER_TYPE_HANDLE.
const OBJECT_TYPES: [u32; 2] = [0x7362_2a85, 0x7368_2a85];

/// Copies a whole parcel out.
pub fn to_java<'l>(env: &JNIEnv<'l>, parcel: &mut Parcel) -> Result<JLongArray<'l>> {
    let mut items = Vec::new();
    parcel.set_data_position(0);
    while parcel.data_avail() > 0 {
        let start = parcel.data_position();
        let word = parcel.read_u32()?;
        if OBJECT_TYPES.contains(&word) {
            parcel.set_data_position(start);
            if let Ok(Some(binder)) = parcel.read::<Option<SIBinder>>() {
                items.push(BINDER + i64::from(table::number(&binder)?));
                continue;
            }
            // A null binder, or data that looks like one.
            parcel.set_data_position(start + 4);
        }
        items.push(word.into());
    }
    let array = env.new_long_array(items.len().try_into()?)?;
    env.set_long_array_region(&array, 0, &items)?;
    Ok(array)
}

/// Appends to a parcel.
pub fn from_java(env: &JNIEnv, array: &JLongArray, parcel: &mut Parcel) -> Result<()> {
    let mut items = vec![0; env.get_array_length(array)?.try_into()?];
    env.get_long_array_region(array, 0, &mut items)?;
    for item in items {
        match u32::try_from(item) {
            Ok(word) => parcel.write_u32(word)?,
            Err(_) => parcel.write(&table::get((item - BINDER).try_into()?)?)?,
        }
    }
    Ok(())
}
