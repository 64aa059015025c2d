//! Compiles the CUDD source that `cudd2-sys` carries, and binds what `cudd-sys` lacks.

use std::env;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

const LIBRARIES: [&str; 4] = ["cudd", "mtr", "st", "epd"];
/// Files of CUDD that nothing here calls, as `cuddNAME.c`. They would be two fifths of its build time.
const UNUSED: &str = "AddAbs AddApply AddFind AddInv AddNeg AddWalsh AndAbs Apa Approx BddCorr Bridge \
    Clip Compose Decomp Essent Export GenCof Harwell LevelQ Literal MatMult Priority Read Solve Split \
    SubsetHB SubsetSP ZddCount ZddMisc ZddPort ZddUtil";
/// Files of CUDD, each with the file of ours that includes it.
const GUARDED: [(&str, &str); 3] = [
    ("cuddExact.c", "vendor/guarded_exact.c"),
    ("cuddReorder.c", "vendor/guarded_swap.c"),
    ("cuddSymmetry.c", "vendor/guarded_symmetry.c"),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=vendor");
    let cudd = PathBuf::from(env::var("DEP_CUDD_DIR")?);
    // Tests use CUDD's sample files and its own DDDMP loader.
    println!("cargo::rustc-env=INFOBDD_CUDD_DIR={}", cudd.display());
    // The wheel is a binary of CUDD too, so it carries CUDD's licence.
    fs::copy(cudd.join("LICENSE"), Path::new(&env::var("OUT_DIR")?).join("LICENSE-CUDD"))?;
    if env::var("CARGO_CFG_TARGET_OS")? == "linux" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libinfobdd.so");
    }

    // AVX-512 can be enabled from Rust 1.89 on.
    println!("cargo::rustc-check-cfg=cfg(avx512)");
    if rustversion::cfg!(since(1.89)) {
        println!("cargo::rustc-cfg=avx512");
    }

    let word_bytes = env::var("CARGO_CFG_TARGET_POINTER_WIDTH")?.parse::<u32>()? / 8;
    let mut flags = vec![
        "-DHAVE_IEEE_754".to_owned(),
        "-DBSD".to_owned(),
        "-DNDEBUG".to_owned(),
        format!("-DSIZEOF_VOID_P={word_bytes}"),
        format!("-DSIZEOF_LONG={word_bytes}"),
    ];
    for library in LIBRARIES.iter().chain(&["util"]) {
        flags.push(format!("-I{}", cudd.join(library).display()));
    }
    compile(&cudd, &flags)?;
    bind(&flags)
}

fn compile(cudd: &Path, flags: &[String]) -> Result<(), Box<dyn Error>> {
    let mut sources = vec![PathBuf::from("vendor/runtime.c")];
    for library in LIBRARIES {
        for entry in fs::read_dir(cudd.join(library))? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_unused = UNUSED.split(' ').any(|unused| name == format!("cudd{unused}.c"));
            if let Some((_, guard)) = GUARDED.iter().find(|(original, _)| *original == name) {
                sources.push(guard.into());
            } else if name.ends_with(".c") && !name.starts_with("test") && !is_unused {
                sources.push(entry.path());
            }
        }
    }
    sources.sort();
    cc::Build::new()
        .files(sources)
        .flags(flags)
        .flags(["-std=gnu11", "-w", "-fvisibility=hidden", "-include", "vendor/prelude.h"])
        .opt_level(3)
        .debug(false)
        .pic(true)
        .try_compile("infobdd_cudd")?;
    Ok(())
}

fn bind(flags: &[String]) -> Result<(), Box<dyn Error>> {
    bindgen::Builder::default()
        .header("vendor/bindings.h")
        .clang_args(flags)
        .allowlist_type("DdNode|DdManager")
        .allowlist_function("cuddUniqueInter|Cudd_Srandom|Cudd_RegisterTerminationCallback")
        .opaque_type("_IO_FILE")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate()?
        .write_to_file(Path::new(&env::var("OUT_DIR")?).join("cudd.rs"))?;
    Ok(())
}
