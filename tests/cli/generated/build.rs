//! Runs the AIDL compiler over the project's interfaces.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let aidl = std::path::Path::new("../../../aidl");
    println!("cargo:rerun-if-changed={}", aidl.display());
    rsbinder_aidl::Builder::new()
        .include_dir(aidl)
        .source(aidl.join("com/android/internal/telephony/ISms.aidl"))
        .source(aidl.join("android/content/IIntentSender.aidl"))
        .source(aidl.join("ismsd/standalone/IControl.aidl"))
        .output("aidl.rs")
        .generate()?;
    Ok(())
}
