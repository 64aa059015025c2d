#![no_main]

#[allow(dead_code)]
#[path = "../../tests/suite/common/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::netlist(bytes, infobdd::format::Format::YosysJson, None);
});
