//! Huge, deep and hostile inputs, under caps on memory, stack and processor time.

use infobdd::format::parse_expression;

use crate::common::{Folder, ROOT, Run, assert_has, or_skip, tool, truth};

fn capped(folder: &Folder, megabytes: usize, arguments: &str) -> Run {
    folder.shell(&format!("ulimit -d {} -s 1024 -t 120; \"$0\" {arguments}", megabytes * 1024))
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn a_chain_of_a_million_gates_listed_backwards() {
    let (folder, last) = (Folder::new(), 1_000_000);
    let gates = joined(last, |i| {
        format!("g{} = XOR(g{}, {})\n", last - i, last - i - 1, ["a", "b", "a"][i % 3])
    });
    folder.write("c", format!("INPUT(a)\nINPUT(b)\nINPUT(g0)\nOUTPUT(g{last})\n{gates}"));
    assert_eq!(capped(&folder, 1500, "reorder c --json").json()["size"], 4);
}

#[test]
fn an_and_of_20000_inputs() {
    let (folder, names) = (Folder::new(), joined(20_000, |i| format!("x{i} ")));
    folder.write(
        "c",
        format!(".inputs {names}\n.outputs y\n.names {names}y\n{} 1\n", "1".repeat(20_000)),
    );
    assert_eq!(
        capped(&folder, 1000, "measure c --json").json()["outputs"][0]["inputs"]
            .as_array()
            .unwrap()
            .len(),
        20_000
    );
    assert_eq!(
        capped(&folder, 1000, "reorder c --effort 1 --json -o m.blif").json()["size"],
        20_001
    );
}

#[test]
fn a_deeply_nested_formula() {
    let depth = 300_000;
    assert_eq!(
        truth(
            &parse_expression(&format!("{}b{}", "!(a ^ ".repeat(depth), ")".repeat(depth)))
                .unwrap()
        ),
        ["0101"]
    );
}

#[test]
fn claims_past_the_limits_allocate_nothing() {
    let folder = Folder::new();
    let doubling = joined(60, |i| {
        format!(
            ".model m{i}\n.inputs a\n.outputs y\n.subckt m{0} a=a y=t\n.subckt m{0} a=t y=y\n",
            i + 1
        )
    });
    let nesting = joined(5000, |i| format!(".model m{i}\n.inputs a\n.subckt m{} a=a\n", i + 1));
    let cases = [
        ("aig 3000000000 2 0 1 2999999998\n4\n".into(), "limit of 10000000 gates"),
        ("aig 3000000000 3000000000 0 1 0\n4\n".into(), "limit of 100000 inputs"),
        ("aag 3000000000 1 0 3000000000 0\n2\n".into(), "limit of 1000000 outputs"),
        (".i 3000000000\n.o 1\n".into(), "limit of 100000 inputs"),
        (".ver DDDMP-2.0\n.nvars 3000000000\n.nodes\n".into(), "limit of 100000 inputs"),
        (doubling, "once its hierarchy is expanded"),
        (nesting, "limit of 256 levels"),
    ];
    for (content, message) in cases {
        capped(folder.write("c", content), 64, "measure c").fails(1, message);
    }
}

#[test]
fn a_gzip_bomb_and_an_endless_stream_stop_at_the_size_limit() {
    let folder = Folder::new();
    folder.shell("head -c 10000000 /dev/zero | gzip >part; for _ in $(seq 1000); do cat part; done >bomb").ok();
    capped(&folder, 700, "measure bomb").fails(1, "limit of 256 MiB");
    capped(&folder, 700, "measure - </dev/zero").fails(1, "limit of 256 MiB");
}

#[test]
fn running_out_of_memory_is_a_limit_and_no_crash() {
    let (firsts, pairs) = (joined(30, |i| format!("&a{i}")), joined(30, |i| format!("|a{i}&b{i}")));
    capped(
        &Folder::new(),
        60,
        &format!("reorder --start file --max-nodes 100000000 --expr '0{firsts}{pairs}'"),
    )
    .fails(3, "out of memory");
    capped(&Folder::new(), 60, "measure - </dev/zero").fails(3, "out of memory");
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.write("m.blif", "precious");
    folder
        .shell("ulimit -f 0; \"$0\" reorder --expr 'a ^ b' -o m.blif")
        .fails(1, "m.blif: cannot write");
    assert_eq!(folder.shell("ls -A; cat m.blif").out, "m.blif\nprecious");
    folder.shell("\"$0\" measure --expr a >/dev/full").fails(1, "cannot write to standard output");
}

#[test]
fn outputs_are_checked_before_the_work_starts() {
    let folder = Folder::new();
    folder
        .infobdd(&["reorder", "absent.blif", "-o", "nowhere/m.blif"])
        .fails(1, "nowhere/m.blif: cannot write");
    folder
        .infobdd(&["reorder", "absent.blif", "-o", "m.txt"])
        .fails(2, "the extension must be one of");
    folder
        .write("c.blif", "precious")
        .infobdd(&["reorder", "c.blif", "-o", "./c.blif"])
        .fails(2, "also an input");
}

#[test]
fn an_output_is_written_through_a_link_and_keeps_its_permissions() {
    let script = "touch real; chmod 640 real; ln -s real m.ord; \"$0\" reorder --expr a -o m.ord -o m.ord.gz; stat -c %a real; cat real; zcat m.ord.gz";
    assert_has(&Folder::new().shell(script).ok().out, "640\na\na\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for style in ["", "--json", "--csv"] {
        let run = Folder::new()
            .shell(&format!(
                "\"$0\" measure --expr a{} {style} | head -c 1",
                joined(5000, |i| format!("^x{i}"))
            ))
            .ok();
        assert_eq!((run.out.len(), &*run.err), (1, ""));
    }
}

#[test]
fn a_start_that_takes_many_steps_and_few_nodes_is_given_up() {
    or_skip!(tool("yosys"));
    let arguments = format!("reorder '{ROOT}/tests/designs/forwarding.v' --json");
    assert!(capped(&Folder::new(), 2000, &arguments).json()["size"].as_u64().unwrap() < 6000);
}

#[test]
fn a_data_path_with_control_signals_builds_in_few_nodes() {
    or_skip!(tool("yosys"));
    let arguments = format!("reorder '{ROOT}/tests/designs/sorter.v' -m none --max-nodes 100000");
    capped(&Folder::new(), 2000, &arguments).ok();
}
