//! The parcels of ISms calls, and of fired intents.

#![no_main]

use ismsd::service::binder::Parcel;
use ismsd::service::intent::{self, Firing};
use ismsd::service::isms::Call;

/// Stands for a binder, which cannot be spelt in bytes.
const BINDER: &[u8] = b"*bs\x85";

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&code, bytes)) = data.split_first() else { return };
    let (mut parcel, binder) = (Parcel::new(), intent::receiver(drop));
    for word in bytes.chunks(BINDER.len()) {
        match word {
            BINDER => parcel.binder(Some(&binder)),
            _ => parcel.raw(word),
        };
    }

    if let Ok(Call::Send(call)) = parcel.read(|data| Call::decode(code.into(), data)) {
        let _ = call.draft();
        let replayed = call.to_parcel().read(|data| Call::decode(code.into(), data));
        assert!(replayed.is_ok(), "the shim can replay what was read");
    }
    let _ = parcel.read(Firing::read);
});
