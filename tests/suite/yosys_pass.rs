//! The pass in Yosys, with Yosys proving each result.

use serde_json::Value;

use crate::common::{Folder, ROOT, Run, assert_has, installed, or_skip, tool};

struct Yosys {
    folder: Folder,
    plugin: String,
}

impl Yosys {
    fn new() -> Option<Self> {
        tool("yosys")?;
        Some(Self {
            folder: Folder::new(),
            plugin: format!("{}/share/yosys/plugins/infobdd.so", installed()?),
        })
    }

    fn run(&self, design: &str, script: &str) -> Run {
        self.folder.run(
            "yosys",
            &[
                "-m",
                &self.plugin,
                "-p",
                &format!("read_verilog {ROOT}/tests/designs/{design}.v; {script}"),
            ],
        )
    }

    /// Runs `pass` after `preparation`, then `checks`, and proves the result equivalent.
    fn prove(&self, design: &str, preparation: &str, pass: &str, checks: &str) -> String {
        let stash = "flatten; memory; async2sync; opt_clean -purge; design -stash";
        let script = format!(
            "{preparation}; design -save before; {pass}; check -assert; {checks}; {stash} gate; design -load before; {stash} gold; \
             design -copy-from gold -as gold top; design -copy-from gate -as gate top; \
             equiv_make gold gate equiv; hierarchy -top equiv; opt_merge; equiv_simple; equiv_induct; equiv_status -assert"
        );
        self.run(design, &script).ok().out
    }
}

const ONLY_MUXES: &str =
    "select -assert-min 1 t:$_MUX_; select -assert-none t:$_*AND* t:$_*OR* t:$lut";

#[test]
fn a_state_machine_keeps_its_flip_flops() {
    let yosys = or_skip!(Yosys::new());
    for pass in [
        "infobdd",
        "infobdd -objective power -effort 2 -seed 5",
        "infobdd -method cudd-sift -time-limit 100",
        "infobdd -objective path -method exact",
    ] {
        yosys.prove(
            "machine",
            "synth -nofsm -top top",
            pass,
            &format!("{ONLY_MUXES}; select -assert-count 7 t:$_DFFE_*"),
        );
    }
    yosys.prove(
        "machine",
        "synth -nofsm -top top -lut 4; select -assert-min 1 t:$lut",
        "infobdd",
        ONLY_MUXES,
    );
}

#[test]
fn submodules_and_memories_are_boundaries() {
    let yosys = or_skip!(Yosys::new());
    yosys.prove(
        "hierarchy",
        "synth -top top",
        "infobdd",
        &format!("{ONLY_MUXES}; select -assert-count 2 t:larger"),
    );
    yosys.prove(
        "memory",
        "prep -top top; techmap; opt -full",
        "infobdd",
        &format!("{ONLY_MUXES}; select -assert-count 1 t:$mem*"),
    );
}

#[test]
fn constant_and_pass_through_outputs() {
    or_skip!(Yosys::new()).prove(
        "constants",
        "prep -top top; techmap",
        "infobdd",
        &format!("{ONLY_MUXES}; select -assert-max 2 t:$_MUX_"),
    );
}

#[test]
fn what_is_kept_or_not_selected_stays() {
    let yosys = or_skip!(Yosys::new());
    let preparation = "prep -top top; techmap; opt";
    yosys.prove(
        "kept",
        preparation,
        "infobdd",
        &format!("{ONLY_MUXES}; select -assert-min 1 w:middle %a %co1 t:$_* %i"),
    );
    yosys.prove(
        "kept",
        preparation,
        "infobdd w:z %ci*",
        "select -assert-none w:z %ci* t:$_AND_ %i; select -assert-min 3 t:$_XOR_",
    );
    yosys.prove(
        "kept",
        &format!("{preparation}; setattr -set keep 1 w:z %ci* t:$_AND_ %i"),
        "infobdd",
        "select -assert-count 2 t:$_AND_",
    );
}

#[test]
fn an_alu_is_converted_and_a_multiplier_is_left() {
    let checks = "select -assert-none w:result %ci* t:$_*AND* t:$_*OR* %u %i; select -assert-min 300 t:$_X*OR_";
    let log = or_skip!(Yosys::new()).prove(
        "multiplier",
        "synth -top top -noabc",
        "infobdd -max-nodes 500",
        checks,
    );
    assert_has(&log, "Warning: Module top: keeping the logic of product[");
    assert_has(&log, "Replacing the logic of product[0]");
}

#[test]
fn loops_and_undefined_values_keep_their_logic() {
    let log = or_skip!(Yosys::new())
        .run(
            "troubles",
            "proc; techmap; infobdd; select -assert-none t:$_XOR_; select -assert-count 2 t:$_AND_",
        )
        .ok()
        .out;
    assert_has(&log, "keeping the logic of looped, because it has a combinational loop");
    assert_has(&log, "keeping the logic of open, because it reads `x` or `z`");
}

#[test]
fn if_better_replaces_only_what_improves() {
    let yosys = or_skip!(Yosys::new());
    for objective in ["size", "power"] {
        let log = yosys.prove(
            "constants",
            "prep -top top; techmap",
            &format!("infobdd -if-better -objective {objective}"),
            "select -assert-count 2 t:$_XOR_",
        );
        assert_has(&log, "Replacing the logic of inverse, zero, hidden");
    }
}

#[test]
fn report_sets_attributes_from_the_given_probabilities() {
    let yosys = or_skip!(Yosys::new());
    let log = yosys
        .run("biased", "synth; infobdd -report; select -assert-none t:$_MUX_; write_json d.json")
        .ok()
        .out;
    assert_has(&log, "y[0]: probability 0.0200");
    let design: Value = serde_json::from_str(&yosys.folder.text("d.json")).unwrap();
    assert_eq!(design["modules"]["top"]["netnames"]["y"]["attributes"]["infobdd_p1"], "0.02 0.91");
}

#[test]
fn the_pass_explains_itself() {
    let yosys = or_skip!(Yosys::new());
    assert_has(&yosys.run("hierarchy", "prep; infobdd").ok().out, "run 'techmap' first");
    let deferred = format!("design -reset; read_verilog -defer {ROOT}/tests/designs/biased.v");
    assert_has(&yosys.run("biased", &format!("{deferred}; infobdd")).ok().out, "synth -auto-top");
    assert_has(&yosys.run("biased", "help infobdd").ok().out, "    infobdd [options] [selection]");
    yosys.run("biased", "synth; infobdd -method serch").fails(1, "did you mean `search`?");
    yosys
        .run("biased", "synth; infobdd -method info -objective power")
        .fails(1, "method `info` cannot minimise power");
    yosys
        .run("biased", "synth; setattr -set infobdd_probability \"2\" w:a; infobdd")
        .fails(1, "of top.a: probability `2`");
}
