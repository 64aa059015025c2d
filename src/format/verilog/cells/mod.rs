//! Structural Verilog of standard cells, as Yosys and OpenROAD write it. We read and edit it ourselves.

mod conditionals;
mod connections;
mod cursor;
mod design;
mod edit;
mod marks;
mod parameters;
mod parse;
mod supplies;
pub(super) mod tokens;

pub(crate) use edit::edited;
use tokens::{Kind, Tokens};

use crate::library::Library;
use crate::netlist::Module;
use crate::{Error, Result};

/// Whether the text has an instance of a cell of `library`, by the look of it.
pub(crate) fn names_a_cell(text: &str, library: &Library) -> bool {
    let mut tokens = Tokens::new(text);
    let mut all = std::iter::from_fn(|| tokens.next().ok().filter(|token| token.kind != Kind::End));
    all.any(|token| token.is_name() && library.cell(token.text).is_some())
}

/// The modules of `text`, and the warnings about it.
pub(crate) fn modules(text: &str, library: &Library) -> Result<(Vec<Module>, Vec<Error>)> {
    let merged = |mut parsed: parse::Parsed| {
        parsed.module.merge(parsed.aliases);
        parsed.module
    };
    let (modules, warnings) = design::read(text, library)?;
    Ok((modules.into_iter().map(merged).collect(), warnings))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::liberty::CellType;

    fn read(text: &str) -> Vec<Module> {
        let mut library = Library::default();
        for name in ["AN2", "NR2"] {
            library.add(CellType { name: name.into(), ..CellType::default() });
        }
        modules(text, &library).unwrap().0
    }

    #[test]
    fn a_module_of_cells_is_read_though_it_has_a_cells_name() {
        let found = read(
            "module AN2(input a); NR2 g (); endmodule module NR2(input a); udp u (a); endmodule",
        );
        assert_eq!(Vec::from_iter(found.iter().map(|module| &*module.name)), ["AN2"]);
    }

    #[test]
    fn parameters_are_spelled_as_in_json() {
        let found = read(
            r#"module top; ram #(.A(4'ha), .B("fast"), .C(- 3'sd2), .D(1 + 2), .E("01"), .F()) r ();
               box #(2 'b 1x, 1'b0) b (); defparam r.A = 2'd1; endmodule
               module box; localparam L = 1; parameter [1:0] P = 0; endmodule"#,
        );
        let [ram, boxed] = [0, 1].map(|at| {
            let parameters = found[0].instances[at].parameters.0.iter();
            Vec::from_iter(parameters.map(|(name, value)| format!("{name}={value}")))
        });
        assert_eq!(ram, ["A=01", "B=fast", "C=110", "D=1 + 2", "E=01 "]);
        assert_eq!(boxed, ["$2=0", "P=1x"]);
    }

    #[test]
    fn a_parameter_that_is_passed_down_shows_all_that_sets_it() {
        let text = "module low #(parameter P = 1) (); ram #(.INIT(P)) r (); endmodule
            module mid; parameter Q = 2; low #(Q) l (); endmodule
            module top; mid #(.Q(3)) m (); defparam m.l.r.MODE = 4; endmodule";
        let parameters = |text: &str| read(text).swap_remove(0).instances.swap_remove(0).parameters;
        for digit in ["1", "2", "3", "4"] {
            assert_ne!(parameters(text), parameters(&text.replace(digit, "9")), "{digit}");
        }
    }
}
