//! The proof that a netlist as it was written computes what the netlist that was read does.
//!
//! It sees only modules. It finds their ports, registers and unmodelled cells itself, and takes what each
//! cell computes from the library. Two modules far apart can be too hard for SAT, so the caller may offer
//! modules in between. Each is proved like the last, and so needs no trust.

use rustc_hash::FxHashSet;

use super::{Comparison, Effort, Verdict};
use crate::circuit::Circuit;
use crate::error::quoted;
use crate::format::elaborate::elaborate;
use crate::library::{Catalogue, Family, Library};
use crate::netlist::Module;
use crate::{Error, Limits, Result};

/// For a module that differs from the latest one in at most a few rounds of the optimiser.
const STEP_EFFORT: Effort = Effort { conflicts: 2_000_000, conflicts_per_gate: 1_000 };
/// For the try without modules in between.
const DIRECT_EFFORT: Effort = Effort { conflicts: 10_000, conflicts_per_gate: 2 };

/// A circuit that is proved equivalent to a module as it was read.
#[derive(Clone)]
pub(crate) struct ModuleProof {
    latest: Circuit,
    family: &'static Family,
    /// The nets of the module as it was read. One that keeps its name must keep its function.
    names: FxHashSet<String>,
}

impl ModuleProof {
    /// Proves `result` against `original`, if need be by way of `steps`.
    ///
    /// # Errors
    /// An internal error, unless they are proved equivalent.
    pub fn new(
        original: &Module,
        result: &Module,
        steps: impl Iterator<Item = Result<Module>>,
        library: Option<&Library>,
    ) -> Result<Self> {
        let mut this = Self::start(original, library)?;
        let mut verdict = this.advance(result, library, DIRECT_EFFORT);
        if matches!(verdict, Verdict::Undecided(_)) {
            log::debug!("proving module {} step by step", quoted(&original.name));
            for step in steps {
                require(original, &this.advance(&step?, library, STEP_EFFORT))?;
            }
            verdict = this.advance(result, library, STEP_EFFORT);
        }
        require(original, &verdict).map(|()| this)
    }

    fn start(original: &Module, library: Option<&Library>) -> Result<Self> {
        let catalogue = Catalogue::of(original, library);
        let latest = elaborate(original, catalogue)?.circuit;
        let names = latest.nets.iter().map(|net| net.name.clone()).collect();
        Ok(Self { latest, family: catalogue.family, names })
    }

    /// Compares `module` with the latest circuit, which it becomes if they are equivalent.
    fn advance(&mut self, module: &Module, library: Option<&Library>, effort: Effort) -> Verdict {
        let compared =
            elaborate(module, Catalogue { family: self.family, library }).and_then(|next| {
                let comparison =
                    Comparison { by_position: false, effort, kept_names: Some(&self.names) };
                let verdict = comparison.run(&self.latest, &next.circuit, &Limits::default())?;
                Ok((verdict, next.circuit))
            });
        match compared {
            Ok((Verdict::Equivalent, circuit)) => {
                self.latest = circuit;
                Verdict::Equivalent
            }
            Ok((verdict, _)) => verdict,
            Err(error) => Verdict::Incomparable(error.to_string()),
        }
    }
}

/// The verdict on all modules of a design as it was read back. `proofs` are the work so far on some of
/// the `originals`, by their places.
pub(crate) fn check_modules(
    originals: &[Module],
    written: &[Module],
    mut proofs: Vec<(usize, ModuleProof)>,
    library: Option<&Library>,
) -> Result<Verdict> {
    if !originals.iter().map(|module| &module.name).eq(written.iter().map(|module| &module.name)) {
        return Ok(Verdict::Incomparable("the modules are not the same".into()));
    }
    proofs.sort_by_key(|proof| proof.0);
    let mut proofs = proofs.into_iter().peekable();
    for (at, (original, written)) in originals.iter().zip(written).enumerate() {
        let mut proof = match proofs.next_if(|proof| proof.0 == at) {
            _ if original.is_identical(written) => continue,
            Some((_, proof)) => proof,
            None => ModuleProof::start(original, library)?,
        };
        match proof.advance(written, library, STEP_EFFORT) {
            Verdict::Equivalent => {}
            verdict => return Ok(verdict),
        }
    }
    Ok(Verdict::Equivalent)
}

fn require(module: &Module, verdict: &Verdict) -> Result<()> {
    verdict.fault().map_or(Ok(()), |fault| {
        Err(Error::internal(format!("in the result for module {}, {fault}", quoted(&module.name))))
    })
}
