//! The exchange with a peer's process, over its standard input and output.
//!
//! An array is its length and then its entries, all as `f64` in the machine's byte order. The harness
//! first sends the arrays of the problem, and ends the peer when it has seen enough. In between:
//!
//! - A *batch* peer makes a run for each byte that it gets, and answers with a [`Reply`] on a line.
//! - A *served* peer sends two arrays, its own time so far and a point, and gets two, the value and
//!   the gradient. It exits when it is done. Before that it may send an empty point, and then a line
//!   that says how it ended.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use crate::{Error, Sample};

/// One run of a batch peer, as JSON.
#[derive(serde::Deserialize)]
pub(super) struct Reply {
    pub(super) status: String,
    pub(super) seconds: f64,
    pub(super) evaluations: u64,
    pub(super) samples: Vec<Sample>,
    #[serde(default)]
    pub(super) point: Vec<f64>,
}

pub(super) struct Connection {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// How a served peer has said that it ended.
    pub(super) ending: Option<String>,
}

impl Connection {
    pub(super) fn open(mut command: Command, arrays: &[&[f64]]) -> Result<Self, Error> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) =
            child.stdin.take().zip(child.stdout.take()).ok_or("it has no pipes")?;
        let mut connection = Self { child, input, output: BufReader::new(output), ending: None };
        connection.send(arrays)?;
        Ok(connection)
    }

    pub(super) fn send(&mut self, arrays: &[&[f64]]) -> Result<(), Error> {
        let numbers = arrays
            .iter()
            .flat_map(|array| [array.len() as f64].into_iter().chain(array.iter().copied()));
        Ok(self.input.write_all(&numbers.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>())?)
    }

    pub(super) fn run(&mut self) -> Result<Reply, Error> {
        self.input.write_all(b"\n")?;
        let mut line = String::new();
        if self.output.read_line(&mut line)? == 0 {
            return Err("it ended without a result".into());
        }
        Ok(serde_json::from_str(&line)?)
    }

    /// The time that a served peer has spent, and its next point; none if it is done.
    pub(super) fn question(&mut self) -> Result<Option<(f64, Vec<f64>)>, Error> {
        if self.output.fill_buf()?.is_empty() {
            return if self.child.wait()?.success() {
                Ok(None)
            } else {
                Err("it ended with an error".into())
            };
        }
        let spent = *self.array()?.first().ok_or("it sent no time")?;
        let point = self.array()?;
        if point.is_empty() {
            let mut line = String::new();
            self.output.read_line(&mut line)?;
            self.ending = Some(line.trim().to_owned());
            return Ok(None);
        }
        Ok(Some((spent, point)))
    }

    pub(super) fn array(&mut self) -> Result<Vec<f64>, Error> {
        let mut length = [0; 8];
        self.output.read_exact(&mut length)?;
        let mut bytes = vec![0; 8 * f64::from_ne_bytes(length) as usize];
        self.output.read_exact(&mut bytes)?;
        Ok(bytes.as_chunks().0.iter().map(|number| f64::from_ne_bytes(*number)).collect())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
