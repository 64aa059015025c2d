//! DDDMP against CUDD's own loader and writer.

use infobdd::Start;

use crate::common::{
    CUDD, Folder, ROOT, cudd_flags, diagram, example, names, or_skip, read, tool, truth,
};

#[test]
fn cudd_loads_what_we_write_and_we_read_what_it_stores() {
    or_skip!(tool("cc"));
    let folder = Folder::new();
    folder.shell(&format!("cc -w '{ROOT}/tests/restore.c' {} -o restore", cudd_flags())).ok();
    for input in
        [example("adder.blif"), example("counter.blif"), format!("{CUDD}/nanotrav/C880.blif")]
    {
        let circuit = read(&input);
        let ours =
            folder.infobdd(&["reorder", &input, "-m", "sift", "-o", "ours.dddmp", "--json"]).json();
        let order = diagram(&read(folder.path("ours.dddmp")), &Start::File).order().to_vec();
        let arguments: Vec<_> = order.iter().map(usize::to_string).collect();
        let size = folder
            .run("./restore", &arguments.iter().map(String::as_str).collect::<Vec<_>>())
            .ok()
            .out;
        assert_eq!(size.trim(), ours["size"].to_string());
        assert_eq!(names(read(folder.path("ours.dddmp")).variables()), names(circuit.variables()));
        for file in ["ours.dddmp", "text.dddmp", "bare.dddmp", "binary.dddmp"] {
            let copy = read(folder.path(file));
            assert_eq!(
                diagram(&copy, &Start::File),
                diagram(&circuit, &Start::Order(order.clone())),
                "{file}"
            );
        }
    }
}

#[test]
fn the_samples_of_cudd_are_read() {
    let sizes = ["0.bdd", "1.bdd", "s27deltaDddmp1.bdd"].map(|name| {
        let path = format!("{CUDD}/dddmp/exp/{name}");
        let stated = std::fs::read_to_string(&path)
            .unwrap()
            .lines()
            .find_map(|line| line.strip_prefix(".nnodes ")?.trim().parse().ok());
        (Some(diagram(&read(path), &Start::File).size()), stated)
    });
    assert!(sizes.iter().all(|(size, stated)| size == stated), "{sizes:?}");
    assert_eq!(truth(&read(format!("{CUDD}/dddmp/exp/s27deltaDddmp1.bdd"))).len(), 3);
}
