//! `ottimo mean`.

mod data;
mod disc;
mod result;
mod solve;

use std::io::Write;
use std::path::PathBuf;

use self::data::Data;
use crate::error::Error;
use crate::options::Options;
use crate::output::{self, OutputFile};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// One point a row: delimited text, word2vec text or binary, or .npy; - is standard input
    file: PathBuf,
    /// The model that the points are in, and the result will be
    #[arg(long, default_value = "ball")]
    model: Model,
    /// On the hyperboloid, the time is the first coordinate and not the last
    #[arg(long)]
    time_first: bool,
    /// The curvature, which is negative; the ball has radius 1/sqrt(-K)
    #[arg(long, value_name = "K", default_value_t = -1.0, allow_hyphen_values = true)]
    curvature: f64,
    /// The columns of the coordinates, by position from 1 or by name, such as 2-11 or x,y
    #[arg(long, value_name = "LIST")]
    columns: Option<String>,
    /// Whether a first row that could be a point names the columns instead
    #[arg(long, value_name = "BOOL")]
    header: Option<bool>,
    /// A file with one weight for each point
    #[arg(long, value_name = "FILE", conflicts_with = "weight_column")]
    weights: Option<PathBuf>,
    /// The column of the weights, by position from 1 or by name
    #[arg(long, value_name = "COLUMN")]
    weight_column: Option<String>,
    /// Compute the geometric median instead of the mean
    #[arg(long)]
    median: bool,
    /// The method; the median has only the first
    #[arg(long, default_value = "newton")]
    method: Method,
    /// The gradient norm to reach; for the mean it bounds the hyperbolic distance from the exact one
    #[arg(long, value_name = "T", default_value_t = 1e-12, allow_hyphen_values = true)]
    tolerance: f64,
    /// Draw the points and their centre in the Poincare disc; needs two dimensions
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Model {
    /// The Poincare ball
    #[value(alias = "poincare", alias = "disc")]
    Ball,
    /// The hyperboloid, with one coordinate more than the dimension
    #[value(alias = "lorentz")]
    Hyperboloid,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Method {
    Newton,
    Lbfgs,
    ConjugateGradient,
    BarzilaiBorwein,
    Armijo,
    FixedStep,
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Error> {
    arguments.validate()?;
    let picture = arguments.svg.as_ref().map(|path| arguments.prepare_output(path)).transpose()?;
    arguments.options.start_threads()?;
    let data = Data::read(arguments)?;
    if picture.is_some() && data.dimension != 2 {
        return Err(Error::Input(format!(
            "--svg needs points of dimension 2, but these have dimension {}",
            data.dimension
        )));
    }
    for remark in data.remarks().iter().filter(|_| !arguments.options.quiet) {
        // A closed standard error is no reason to withhold the result.
        let _ = writeln!(std::io::stderr(), "note: {remark}");
    }
    let solution = solve::solve(arguments, &data)?;
    output::print(result::describe(arguments, &data, &solution)?)?;
    match picture {
        Some(file) => {
            file.write(disc::draw(&data, solution.report.point(), arguments.centre())?.as_bytes())
        }
        None => Ok(()),
    }
}

impl Arguments {
    /// Finds bad usage before a large file is read.
    fn validate(&self) -> Result<(), Error> {
        ottimo_manifold::PoincareBall::with_curvature(1, self.curvature)?;
        ottimo_core::validate::non_negative("tolerance", self.tolerance)?;
        if self.median && self.method != Method::Newton {
            return Err(Error::Input("the median has kinks, so it needs --method newton".into()));
        } else if self.time_first && self.model != Model::Hyperboloid {
            return Err(Error::Input("--time-first needs --model hyperboloid".into()));
        }
        Ok(())
    }

    fn prepare_output(&self, path: &std::path::Path) -> Result<OutputFile, Error> {
        self.weights.as_ref().map(|weights| OutputFile::prepare(path, weights)).transpose()?;
        OutputFile::prepare(path, &self.file)
    }

    /// What is computed.
    fn centre(&self) -> &'static str {
        if self.median { "median" } else { "mean" }
    }
}
