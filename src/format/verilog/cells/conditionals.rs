//! What the directives inside a module forbid, so that an edit holds under every setting of the macros.
//!
//! All branches count alike, taken or not. A conditional around whole modules forbids nothing.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::marks::names;
use super::parse::{Content, DECLARING, Parsed};
use super::supplies::{Cells, Supply, is_supply};
use super::tokens::{INERT, Kind, Token, unprocessed};
use crate::Error;
use crate::error::quoted;

/// The words that open and close the blocks that can hold whole statements.
const BLOCKS: [[&str; 2]; 6] = [
    ["begin", "end"],
    ["generate", "endgenerate"],
    ["specify", "endspecify"],
    ["function", "endfunction"],
    ["task", "endtask"],
    ["fork", "join"],
];

struct Noter<'a, 'b> {
    text: &'a str,
    parsed: &'b mut Parsed<'a>,
    /// By statement, whether it depends on a macro.
    is_fixed: Vec<bool>,
    /// The names whose width or sign may depend on a macro.
    varying: FxHashSet<&'a str>,
}

/// Notes what must stay. Gives a warning if that is the whole module.
pub(super) fn note<'a>(text: &'a str, parsed: &mut Parsed<'a>, cell: Cells) -> Option<Error> {
    text[parsed.module.span.clone()].contains('`').then_some(())?;
    let is_fixed = vec![false; parsed.statements.len()];
    let mut noter = Noter { text, parsed, is_fixed, varying: FxHashSet::default() };
    let obstacle = noter.scan(cell).err();
    if obstacle.is_some() {
        noter.is_fixed.fill(true);
        noter.parsed.untouchable.extend(0..noter.parsed.module.net_count);
    }
    noter.fix();
    let obstacle = obstacle.filter(|_| !parsed.module.is_black_box)?;
    let cause =
        format!("module {} cannot be optimised, since {obstacle}", quoted(&parsed.module.name));
    Some(Error::at(parsed.line, cause))
}

impl<'a> Noter<'a, '_> {
    /// Fails with the reason if no part of the module is safe to edit.
    fn scan(&mut self, cell: Cells) -> Result<(), String> {
        const CROSSING: &str = "a conditional crosses its start or its end";
        let (mut tokens, mut depth) = (Vec::new(), 0);
        let mut has_definition = false;
        for token in unprocessed(self.text, self.parsed.module.span.clone()) {
            match token.directive() {
                None if depth == 0 => continue,
                None if token.is("module") || token.is("endmodule") => return Err(CROSSING.into()),
                None => {}
                Some("ifdef" | "ifndef") => depth += 1,
                Some("elsif" | "else" | "endif") if depth == 0 => return Err(CROSSING.into()),
                Some("elsif" | "else") => {}
                Some("endif") => depth -= 1,
                Some("define" | "undef") => has_definition = true,
                Some(name) if INERT.contains(&name) => {}
                Some(name) => {
                    return Err(format!("a branch uses `{name}, which could name anything"));
                }
            }
            tokens.push(token);
            if depth == 0 {
                self.conditional(&tokens, cell)?;
                tokens.clear();
            }
        }
        // Edits move instances and copy power pins, perhaps across the definition.
        if has_definition && self.has_movable_conditional() {
            return Err("it defines macros, and has pins under conditionals".into());
        }
        Ok(())
    }

    fn has_movable_conditional(&self) -> bool {
        let mut statements = self.parsed.statements.iter().zip(&self.is_fixed);
        statements.any(|((_, span), is_fixed)| !is_fixed && self.text[span.clone()].contains("`if"))
    }

    /// `tokens` are a whole conditional, or a directive that is outside of any.
    fn conditional(&mut self, tokens: &[Token<'a>], cell: Cells) -> Result<(), String> {
        let span = tokens[0].start..tokens[tokens.len() - 1].end;
        if self.pins(tokens, &span, cell).is_some() {
            return Ok(());
        }
        let statements = &self.parsed.statements;
        let first = statements.partition_point(|own| own.1.end <= span.start);
        let mut end = statements.partition_point(|own| own.1.start < span.end);
        let is_inside = span.end <= self.parsed.body.start
            || statements
                .get(first)
                .is_some_and(|own| own.1.start < span.start && span.end < own.1.end);
        let mut blocks = 0;
        let mut is_unfinished = false;
        for pair in tokens.windows(2) {
            let is_block = |side: usize| BLOCKS.iter().any(|words| pair[0].is(words[side]));
            blocks += i64::from(is_block(0)) - i64::from(is_block(1));
            let is_finished = is_block(1)
                || pair[0].is(";")
                || pair[0].is("endcase")
                || pair[0].kind == Kind::Directive;
            is_unfinished |= pair[1].kind == Kind::Directive && !is_finished;
            if pair[0].is(".") && pair[1].is("*") {
                return Err("a branch connects pins by `.*`".into());
            }
        }
        if blocks != 0 && !is_inside {
            return Err("a branch opens or closes a block around other statements".into());
        } else if is_unfinished && !is_inside {
            // The branch is the start of the statement after it.
            end = statements.len().min(1 + statements.partition_point(|own| own.1.end <= span.end));
        }
        self.is_fixed[first..end].fill(true);
        self.parsed.mentioned.extend(names(tokens));
        if tokens.iter().any(|token| DECLARING.iter().any(|word| token.is(word))) {
            self.varying.extend(names(tokens));
        }
        if span.start < self.parsed.body.start {
            self.header(tokens, span.start);
        }
        for (content, span) in &self.parsed.statements[first..end] {
            if matches!(content, Content::Wires(_)) {
                self.varying.extend(names(&Vec::from_iter(unprocessed(self.text, span.clone()))));
            }
        }
        Ok(())
    }

    /// A direction, sign or range in a header also holds for the bare names that follow it.
    fn header(&mut self, tokens: &[Token], start: usize) {
        let is_form = |token: &Token| token.is("[") || DECLARING.iter().any(|word| token.is(word));
        let end = tokens[tokens.len() - 1].end;
        if tokens.iter().any(is_form) && end < self.parsed.body.start {
            let is_direction = |token: &Token| DECLARING[..3].iter().any(|word| token.is(word));
            let rest = unprocessed(self.text, start..self.parsed.body.start);
            let after =
                rest.filter(|token| token.start >= end).take_while(|token| !is_direction(token));
            let bare: Vec<_> = after.filter(Token::is_name).map(|token| token.text).collect();
            self.parsed.mentioned.extend(&bare);
            self.varying.extend(bare);
        }
    }

    /// Handles a conditional that holds only whole pins of an instance, if the instance can then
    /// still be edited.
    fn pins(&mut self, tokens: &[Token<'a>], span: &Range<usize>, cell: Cells) -> Option<()> {
        let Parsed { module, instances, mentioned, .. } = &mut *self.parsed;
        let at = instances.partition_point(|own| own.span.end <= span.start);
        let written = instances
            .get_mut(at)
            .filter(|own| own.span.start < span.start && span.end < own.span.end)?;
        let pins = named_pins(tokens)?;
        let instance = &mut module.instances[at];
        let Some(cell) = cell(&instance.kind) else {
            mentioned.extend(names(tokens));
            return Some(());
        };
        let pin_names: Vec<_> = (pins.iter())
            .filter_map(|part| if let Supply::Pin(name, _) = part { Some(name) } else { None })
            .collect();
        pin_names.iter().all(|name| is_supply(cell, name)).then_some(())?;
        // Whether we took the branch or not, these pins are only text to us.
        instance.pins.retain(|pin| !pin_names.contains(&&pin.name));
        written.operands.retain(|operand| !span.contains(&operand.span.start));
        written.supplies.extend(pins);
        self.parsed.supply_names.extend(names(tokens));
        Some(())
    }

    fn fix(mut self) {
        let Parsed { module, statements, instances, assigned, mentioned, .. } = self.parsed;
        // With another width or sign, an assignment would pair other bits.
        let varying = module.wires.iter().filter(|wire| self.varying.contains(&*wire.name));
        let varying: FxHashSet<_> = varying.flat_map(|wire| &wire.nets).collect();
        for (at, _) in assigned.iter().filter(|operand| varying.contains(&operand.1.start)) {
            self.is_fixed[*at] = true;
        }
        for ((content, span), is_fixed) in statements.iter_mut().zip(&mut self.is_fixed) {
            let tokens = || Vec::from_iter(unprocessed(self.text, span.clone()));
            if matches!(content, Content::Wires(places) if places.start == places.end) {
                *is_fixed |= names(&tokens()).any(|name| self.varying.contains(name));
            } else if let Content::Instances(places) = content {
                let mut operands = instances[places.clone()].iter().flat_map(|own| &own.operands);
                *is_fixed |= operands
                    .any(|operand| operand.bits.len() > 1 && varying.contains(&operand.bits.start));
            }
            if *is_fixed {
                mentioned.extend(names(&tokens()));
                *content = Content::Fixed;
            }
        }
    }
}

/// The parts of a conditional that has nothing but commas and `.pin(value)`.
fn named_pins(mut tokens: &[Token]) -> Option<Vec<Supply>> {
    let mut parts = Vec::new();
    while let Some(first) = tokens.first() {
        let length = match (first.directive(), tokens) {
            (Some("ifdef" | "ifndef" | "elsif" | "else" | "endif"), _) => {
                parts.push(Supply::Directive(first.start..first.end));
                1
            }
            _ if first.is(",") => 1,
            (_, [_, name, open, rest @ ..]) if first.is(".") && name.is_name() && open.is("(") => {
                let close = rest.iter().position(|token| {
                    token.is(")") || token.is("(") || token.kind == Kind::Directive
                })?;
                rest[close].is(")").then_some(())?;
                let value = rest[0].start
                    ..close.checked_sub(1).map_or(rest[0].start, |last| rest[last].end);
                parts.push(Supply::Pin(name.text.into(), value));
                close + 4
            }
            _ => return None,
        };
        tokens = &tokens[length..];
    }
    Some(parts)
}
