//! C programs against the installed libraries.

use crate::common::{
    Folder, ROOT, assert_has, cudd_flags, example, installed, or_skip, read, tool, truth,
};

const VALGRIND: &str = "valgrind -q --error-exitcode=9 --leak-check=full";

fn compile(folder: &Folder, prefix: &str, source: &str, is_static: bool) {
    let libraries = if is_static {
        format!("'{prefix}/lib/libinfobdd.a' -lpthread -ldl -lm")
    } else {
        format!("$(pkg-config --libs infobdd) -Wl,-rpath,'{prefix}/lib'")
    };
    let flags = "-std=c99 -Wall -Wextra -Werror $(pkg-config --cflags infobdd)";
    folder.shell(&format!("export PKG_CONFIG_PATH='{prefix}/lib/pkgconfig'; cc {flags} '{ROOT}/{source}' {libraries} -o program")).ok();
}

#[test]
fn the_example_runs_clean_under_valgrind() {
    let ((prefix, ()), folder) = (or_skip!(installed().zip(tool("valgrind"))), Folder::new());
    for is_static in [false, true] {
        compile(&folder, &prefix, "examples/reorder.c", is_static);
        let out = folder.shell(&format!("{VALGRIND} ./program")).ok().out;
        assert_has(&out, "f: p = 0.6250, H = 0.9544\n  given x1: H = 0.4056");
        assert_has(&out, "4 nodes, switched load 2.84375, order x1 ");
        folder.shell(&format!("{VALGRIND} ./program '{}' m.blif", example("adder.blif"))).ok();
        assert_eq!(truth(&read(folder.path("m.blif"))), truth(&read(example("adder.blif"))));
    }
}

#[test]
fn a_netlist_is_optimised_from_c() {
    let prefix = or_skip!(installed());
    let folder = Folder::new();
    compile(&folder, &prefix, "examples/netlist.c", false);
    let [library, netlist] = ["toy.lib", "mapped.v"].map(example);
    let out = folder.run("./program", &[&library, &netlist, "out.v"]).ok().out;
    assert!(
        out.strip_prefix("area 90 -> ").unwrap().trim().parse::<f64>().unwrap() < 80.0,
        "{out}"
    );
    folder.infobdd(&["check", &netlist, "out.v", "--liberty", &library]).ok();
    folder.run("./program", &[&netlist, &netlist, "out.v"]).fails(1, "mapped.v:2");
}

#[test]
fn misuse_gives_codes_and_prints_nothing() {
    let ((prefix, ()), folder) = (or_skip!(installed().zip(tool("valgrind"))), Folder::new());
    for is_static in [false, true] {
        compile(&folder, &prefix, "tests/misuse.c", is_static);
        let run = folder.shell(&format!("{VALGRIND} ./program")).ok();
        assert_eq!(run.out + &run.err, "");
    }
}

#[test]
fn a_program_with_its_own_cudd_is_measured_and_reordered_in_place() {
    let prefix = or_skip!(installed());
    let folder = Folder::new();
    let run = |compiler: &str, source: &str, library: &str| {
        let cudd = cudd_flags();
        let flags =
            format!("-Wall -Wextra -Werror -I '{prefix}/include' -Wl,-rpath,'{prefix}/lib'");
        let libraries = format!("'{prefix}/lib/{library}' {cudd} -lpthread -ldl");
        folder
            .shell(&format!("{compiler} {flags} '{ROOT}/{source}' -x none {libraries} && ./a.out"))
            .ok()
            .out
    };
    let out = run("cc -std=c99", "examples/own_cudd.c", "libinfobdd.so");
    assert_has(&out, "p(a > b) = 0.4999, and 0.7499 given");
    assert_has(&out, "36 nodes, from 8191; CUDD counts 36");
    run("cc -std=c99", "tests/live_manager.c", "libinfobdd.a");
    run("c++ -x c++", "tests/live_manager.c", "libinfobdd.so");
}

#[test]
fn only_our_symbols_are_exported() {
    let prefix = or_skip!(installed());
    for (table, file) in [
        ("-D", "lib/libinfobdd.so"),
        ("-D", "share/yosys/plugins/infobdd.so"),
        ("-g", "lib/libinfobdd.a"),
    ] {
        let listing = Folder::new()
            .run("nm", &[table, "--defined-only", &format!("{prefix}/{file}")])
            .ok()
            .out;
        let symbols: Vec<_> = listing.lines().filter_map(|line| line.split(' ').nth(2)).collect();
        assert!(symbols.contains(&"infobdd_last_error"));
        assert_eq!(
            symbols.into_iter().find(|symbol| !symbol.starts_with("infobdd_")),
            None,
            "{file}"
        );
    }
}

#[test]
fn the_library_is_a_safe_guest() {
    let ((prefix, ()), folder) = (or_skip!(installed().zip(tool("yosys"))), Folder::new());
    compile(&folder, &prefix, "tests/host.c", false);
    folder.write("broken.v", "module ;").write(
        "design.v",
        "module m(input clk, a, b, output reg q = 0);\nalways @(posedge clk) begin q <= q ^ (a & b | a & ~b); $display(q); end endmodule",
    );
    folder.run("./program", &[]).ok();
    let endings = ["32", "48", "64", "80", "96", "128", "160", "200", "1000"]
        .map(|cap| folder.run("./program", &[cap]).ok().out);
    assert_has(&endings[0], "out of memory");
    assert_eq!(endings[8], "done\n");
}
