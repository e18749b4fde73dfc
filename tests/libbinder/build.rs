//! Chooses the device's binder back end, and links the libraries that the Makefile has built.

fn main() {
    println!("cargo::rustc-cfg=libbinder");
    println!("cargo::rustc-link-search={}", env!("ISMSD_LIBBINDER"));
    println!("cargo::rustc-link-lib=binder_ndk");
    println!("cargo::rustc-link-arg=-Wl,-rpath,$ORIGIN/../lib");
    if std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name == "isms-jni") {
        // It has the NDK's conversions of Java's binders.
        println!("cargo::rustc-link-lib=rig_carrier");
    }
    println!("cargo::rerun-if-env-changed=ISMSD_LIBBINDER");
}
