//! A glance at Verilog text, for what Yosys cannot be asked: which modules are test benches, and
//! which statements only serve simulation. Parsing proper is left to Yosys.

use std::ops::Range;

use rustc_hash::FxHashSet;

/// The starts of the names of system tasks that do nothing to the logic.
const SIMULATION_TASKS: &str = "$display $write $strobe $monitor $fdisplay $fwrite $fstrobe $fmonitor \
    $fflush $fclose $dump $finish $stop $info $warning $error $fatal $timeformat $printtimescale";

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    /// An escaped identifier is without its `\`.
    pub text: &'a str,
    pub start: usize,
    pub end: usize,
    pub line: usize,
}

pub(super) struct Module<'a> {
    pub name: &'a str,
    pub has_ports: bool,
    tokens: Range<usize>,
    /// The modules that it names.
    pub uses: FxHashSet<&'a str>,
}

pub(super) struct Outline<'a> {
    text: &'a str,
    pub tokens: Vec<Token<'a>>,
    pub modules: Vec<Module<'a>>,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let is_word = |c: char| c.is_alphanumeric() || "_$'`".contains(c);
    let mut tokens = Vec::new();
    let mut start = 0;
    let mut line = 1;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let until = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| at + 2 + end.len());
        let (length, is_token) = match first {
            '/' if rest.starts_with("//") => (until("\n"), false),
            '/' if rest.starts_with("/*") => (until("*/"), false),
            '"' => {
                let mut is_escaped = true;
                let end = rest.find(|c| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = c == '\\';
                        c == '"' || c == '\n'
                    }
                });
                (end.map_or(rest.len(), |at| at + 1), true)
            }
            '\\' => (rest.find(char::is_whitespace).unwrap_or(rest.len()), true),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        let piece = &rest[..length];
        if is_token {
            crate::memory::reserve(&mut tokens, 1, 1);
            tokens.push(Token {
                text: piece.strip_prefix('\\').unwrap_or(piece),
                start,
                end: start + length,
                line,
            });
        }
        (start, line) = (start + length, line + piece.matches('\n').count());
    }
    tokens
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut this = Self { text, tokens: tokens(text), modules: Vec::new() };
        let mut open = None;
        for at in 0..this.tokens.len() {
            match (this.word(at), open) {
                ("module" | "macromodule", _) => open = Some(at),
                ("endmodule", Some(first)) => {
                    let mut list = first + 2;
                    if this.word(list) == "#" {
                        list = this.past_brackets(list + 1);
                    }
                    let has_ports = this.word(list) != ";" && this.word(list + 1) != ")";
                    let name = this.tokens[first + 1].text;
                    this.modules.push(Module {
                        name,
                        has_ports,
                        tokens: first..at + 1,
                        uses: FxHashSet::default(),
                    });
                    open = None;
                }
                _ => {}
            }
        }
        let names: FxHashSet<_> = this.modules.iter().map(|module| module.name).collect();
        for module in &mut this.modules {
            // An instance is a module's name, and then its own or its parameters.
            let is_instance = |pair: &&[Token]| {
                pair[1].text.starts_with(|c: char| c.is_alphabetic() || "_#`".contains(c))
            };
            let uses = this.tokens[module.tokens.clone()]
                .windows(2)
                .filter(is_instance)
                .map(|pair| pair[0].text);
            module.uses =
                uses.filter(|&name| name != module.name && names.contains(name)).collect();
        }
        this
    }

    /// A token as written, so that no escaped name is a keyword. Past the end it is empty.
    pub fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| &self.text[token.start..token.end])
    }

    /// The token after the bracket that closes the one at `at`, or `at` if that is none.
    pub fn past_brackets(&self, at: usize) -> usize {
        self.past(at, &["(", "["], &[")", "]"])
    }

    fn past(&self, mut at: usize, openers: &[&str], closers: &[&str]) -> usize {
        let mut depth = 0_usize;
        while at < self.tokens.len() && (depth > 0 || openers.contains(&self.word(at))) {
            depth = depth + usize::from(openers.contains(&self.word(at)))
                - usize::from(closers.contains(&self.word(at)));
            at += 1;
            if depth == 0 {
                break;
            }
        }
        at
    }

    /// The token after a statement that ends in `;` or is a block.
    fn past_statement(&self, mut at: usize) -> usize {
        while !["", ";", "begin"].contains(&self.word(at)) {
            at = self.past_brackets(at).max(at + 1);
        }
        self.past(at, &["begin"], &["end"]).max(at + 1).min(self.tokens.len())
    }

    /// The text without the modules that `is_dropped` picks, assertions and printing, and the line of
    /// the first such statement. Lines stay in place.
    pub fn for_synthesis(&self, is_dropped: impl Fn(&Module) -> bool) -> (String, Option<usize>) {
        let mut dropped = self.modules.iter().filter(|module| is_dropped(module)).peekable();
        let mut text = String::new();
        let mut copied = 0;
        let mut first = None;
        let mut at = 0;
        while at < self.tokens.len() {
            let module = dropped.next_if(|module| module.tokens.start <= at).map(|module| {
                let label = if self.word(module.tokens.end) == ":" { 2 } else { 0 };
                ((module.tokens.end + label).clamp(at + 1, self.tokens.len()), "")
            });
            let Some((end, filler)) = module.or_else(|| self.simulation_statement(at)) else {
                at += 1;
                continue;
            };
            first = first.or((!filler.is_empty()).then_some(self.tokens[at].line));
            let gap = self.tokens[at].start..self.tokens[end - 1].end;
            text.extend([&self.text[copied..gap.start], filler]);
            text.extend(self.text[gap.clone()].matches('\n'));
            (copied, at) = (gap.end, end);
        }
        (text + &self.text[copied..], first)
    }

    /// Where an assertion or a task for simulation that starts at `at` ends, and what may stand for it.
    fn simulation_statement(&self, at: usize) -> Option<(usize, &'static str)> {
        let word = self.word(at);
        let before = self.word(at.wrapping_sub(1));
        if word.starts_with('$') && SIMULATION_TASKS.split(' ').any(|task| word.starts_with(task)) {
            let end = self.past_brackets(at + 1);
            return (self.word(end) == ";").then_some((end + 1, ";"));
        }
        let is_assertion = ["assert", "assume", "cover", "restrict"].contains(&word)
            && (self.word(at + 1) == "property"
                || (word == "assert" && ["(", "final", "#"].contains(&self.word(at + 1))))
            && !["module", "task", "function", ".", "="].contains(&before);
        let end = is_assertion.then(|| self.past_statement(at))?;
        // An `else` after a statement for success is the assertion's own.
        let has_action = !(self.word(end - 1) == ";"
            && self.tokens[at..end].iter().all(|token| !token.text.starts_with('$')));
        let has_else = self.tokens[at..end].iter().any(|token| token.text == "else");
        let end = if has_action && !has_else && self.word(end) == "else" {
            self.past_statement(end)
        } else {
            end
        };
        // Outside a process, older versions of Yosys take only this form.
        Some((
            end,
            if self.word(at + 1) == "property" { "assert property (1);" } else { "assert(1);" },
        ))
    }
}
