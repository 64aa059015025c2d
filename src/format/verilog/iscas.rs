//! The `dff` cell of ISCAS'89 Verilog, which those files leave undefined or build from transistors.

/// `design` with a definition of `dff` that Yosys can read, if it needs one. Lines stay in place.
pub(super) fn with_flip_flop(design: &str) -> Option<String> {
    let starts = || {
        design
            .match_indices("dff")
            .map(|(at, _)| at)
            .filter(|&at| design[..at].ends_with(char::is_whitespace))
    };
    let after = |at: usize| {
        design[at + 3..].chars().take(400).take_while(|&c| c != ';').collect::<String>()
    };
    let definition = starts().find(|&at| {
        design[..at].trim_end().ends_with("module") && after(at).trim_start().starts_with('(')
    });
    if let Some(at) = definition {
        let (start, end) = (
            design[..at].rfind("module")?,
            at + design[at..].find("endmodule")? + "endmodule".len(),
        );
        let is_iscas = after(at).replace(char::is_whitespace, "") == "(CK,Q,D)"
            && design[at..end].contains("trireg");
        let blank = "\n".repeat(design[start..end].matches('\n').count());
        return is_iscas
            .then(|| format!("{}{blank}{}\n{CLOCKED}", &design[..start], &design[end..]));
    }
    let instance =
        starts().map(after).find(|rest| rest.starts_with(' ') && rest.trim_end().ends_with(')'))?;
    match instance.matches(',').count() {
        _ if instance.contains('.') => None,
        1 => Some(format!("{design}\n{UNCLOCKED}")),
        2 => Some(format!("{design}\n{CLOCKED}")),
        _ => None,
    }
}

const CLOCKED: &str =
    "module dff(input CK, output reg Q, input D); always @(posedge CK) Q <= D; endmodule\n";
const UNCLOCKED: &str =
    "module dff(output reg Q, input D); always @($global_clock) Q <= D; endmodule\n";
