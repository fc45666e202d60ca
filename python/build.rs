//! Keeps the C ABI out of the module's exports. ParaView loads modules globally, and its compiled plugin
//! would then call this copy of the library in place of its own.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL");
    }
}
