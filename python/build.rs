//! Keeps the module from passing for `liblrvis`, whose exports and SONAME cargo would hand down to it.
//! ParaView's compiled plugin would then call this copy of the library in place of its own.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL,-soname,_lrvis.so");
    }
}
