//! What the result of a model has beyond that of any family.

use std::fmt;

/// How a model has been divided.
#[derive(Clone, Copy, serde::Serialize)]
pub(super) struct Outline {
    pub(super) blocks: usize,
    pub(super) subproblems: usize,
    pub(super) multipliers: usize,
    pub(super) linking_variables: usize,
    pub(super) master_only_variables: usize,
}

#[derive(serde::Serialize)]
pub(crate) struct Findings {
    /// The value of the linear relaxation, if it was solved.
    pub(super) lp_bound: Option<f64>,
    /// The bound, rounded to a value that the objective can take, if that is integral.
    pub(super) rounded_bound: Option<f64>,
    /// Whether the bound rests on no outside solver's word.
    pub(super) bound_is_checked: bool,
    #[serde(flatten)]
    pub(super) outline: Outline,
}

impl fmt::Display for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { blocks, subproblems, multipliers, linking_variables, master_only_variables } =
            self;
        write!(f, "{blocks} (distinct subproblems {subproblems}, multipliers {multipliers}")?;
        for (count, name) in
            [(linking_variables, "linking"), (master_only_variables, "master-only")]
        {
            if *count > 0 {
                write!(f, ", {name} variables {count}")?;
            }
        }
        write!(f, ")")
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rounded) = self.rounded_bound {
            writeln!(f, "rounded       {rounded} (the objective is integral)")?;
        }
        match self.lp_bound {
            Some(bound) => writeln!(f, "LP bound      {bound}")?,
            None => writeln!(f, "LP bound      unknown")?,
        }
        writeln!(f, "blocks        {}", self.outline)
    }
}
