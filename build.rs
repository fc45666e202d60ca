//! Gives the shared library its SONAME. The number changes only if the C ABI ever breaks.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("macos") => {
            println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/liblrvis.0.dylib")
        }
        Ok("windows") => {}
        // Worker threads and the panic hook would outlive a `dlclose`. Cargo would hand an argument
        // "for the cdylib" down to those of dependent crates; this one also reaches our programs, harmlessly.
        _ => println!("cargo::rustc-link-arg=-Wl,-soname,liblrvis.so.0,-z,nodelete"),
    }
}
