//! The parcelables that AIDL only names, each written as its Java class writes itself.

use std::collections::BTreeMap;

use rsbinder::{Parcel, Parcelable, Result, SIBinder, StatusCode};

macro_rules! parcelable {
    ($name:ident, |$this:ident, $parcel:ident| write $write:block read $read:block) => {
        impl Parcelable for $name {
            #[allow(unused_variables)]
            fn write_to_parcel(&self, $parcel: &mut Parcel) -> Result<()> {
                let $this = self;
                $write
            }

            #[allow(unused_variables)]
            fn read_from_parcel(&mut self, $parcel: &mut Parcel) -> Result<()> {
                let $this = self;
                $read
            }
        }
        rsbinder::impl_serialize_for_parcelable!($name);
        rsbinder::impl_deserialize_for_parcelable!($name);
    };
}

/// An `IIntentSender`.
#[derive(Clone, Debug, Default)]
pub struct PendingIntent(pub Option<SIBinder>);

parcelable!(PendingIntent, |this, parcel|
    write { parcel.write(&this.0) }
    read { parcel.read_onto(&mut this.0) }
);

/// A hierarchical URI.
#[derive(Clone, Debug, Default)]
pub struct Uri(pub String);

parcelable!(Uri, |this, parcel|
    write {
        parcel.write_i32(3)?;
        parcel.write_i32(this.0.len() as i32)?;
        let mut bytes = this.0.clone().into_bytes();
        bytes.resize((bytes.len() / 4 + 1) * 4, 0);
        bytes.chunks(4).try_for_each(|w| parcel.write_u32(u32::from_le_bytes([w[0], w[1], w[2], w[3]])))
    }
    read { Err(StatusCode::InvalidOperation) }
);

/// A record of EF SMS.
#[derive(Clone, Debug, Default)]
pub struct SmsRawData(pub Vec<u8>);

parcelable!(SmsRawData, |this, parcel|
    write { Err(StatusCode::InvalidOperation) }
    read {
        let size = parcel.read_i32()?;
        this.0 = parcel.read()?;
        (size as usize == this.0.len()).then_some(()).ok_or(StatusCode::BadValue)
    }
);

/// Keys, and their values as text.
#[derive(Clone, Debug, Default)]
pub struct Bundle(pub BTreeMap<String, String>);

parcelable!(Bundle, |this, parcel|
    write { Err(StatusCode::InvalidOperation) }
    read {
        let Ok(size @ 1..) = usize::try_from(parcel.read_i32()?) else { return Ok(()) };
        let (magic, end) = (parcel.read_i32()?, parcel.data_position() + size);
        for _ in 0..parcel.read_i32()? {
            let key = parcel.read()?;
            let value = match parcel.read_i32()? {
                0 => parcel.read()?,
                1 => parcel.read_i32()?.to_string(),
                6 => parcel.read_i64()?.to_string(),
                9 => parcel.read_bool()?.to_string(),
                13 => format!("{:02X?}", parcel.read::<Vec<u8>>()?),
                _ => return Err(StatusCode::BadType),
            };
            this.0.insert(key, value);
        }
        let whole = magic == 0x4C44_4E42 && parcel.data_position() == end;
        whole.then_some(()).ok_or(StatusCode::BadValue)
    }
);

/// An intent that has nothing but extras.
#[derive(Clone, Debug, Default)]
pub struct Intent(pub Bundle);

parcelable!(Intent, |this, parcel|
    write { Err(StatusCode::InvalidOperation) }
    read {
        for unset in [-1, 0, -1, -1, 0, 0, -1, -1, 0, 0, 0, 0, -2] {
            (parcel.read_i32()? == unset).then_some(()).ok_or(StatusCode::BadValue)?;
        }
        this.0.read_from_parcel(parcel)?;
        parcel.read_bool().map(|_has_original_intent| ())
    }
);
