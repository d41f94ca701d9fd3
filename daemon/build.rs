//! The allocator's C calls a helper in GCC's runtime, which a standard library built from source for musl lacks.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|environment| environment == "musl") {
        println!("cargo::rustc-link-arg=-lgcc");
    }
}
