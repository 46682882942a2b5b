//! Lagrangian duals: primal recovery, generated rows, and branching.

use ottimo_bundle::oracle::{Answer, Lagrangian, Relaxation, Revision, Sense, Sparse};
use ottimo_bundle::{Constraint, Domain, Failure, Limits, Oracle, Proximal};
use ottimo_problems::set_cover::SetCover;

use crate::{KELLEY, STABILIZED, assert_solved};

fn rows_of(instance: &SetCover) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); instance.rows()];
    for column in 0..instance.costs().len() {
        instance.column(column).iter().for_each(|&row| rows[row as usize].push(column));
    }
    rows
}

/// The linear relaxation's value, proved by a bound and a feasible point that meet.
fn relaxation_value(instance: &SetCover) -> f64 {
    let mut dual = instance.dual();
    let report =
        Proximal::new().tolerance(1e-10).minimize(&mut dual, &instance.dual().start()).unwrap();
    let mut x = report.certificate().primal().to_vec();
    let cost = dual.repair(&mut x).unwrap();
    assert!(
        rows_of(instance)
            .iter()
            .all(|row| row.iter().map(|&column| x[column]).sum::<f64>() >= 1.0 - 1e-12)
    );
    assert!((cost + report.value()).abs() < 1e-7 * cost, "{cost} against {}", -report.value());
    -report.value()
}

#[test]
fn every_method_recovers_a_primal_solution() {
    let instance = SetCover::generate(25, 120, 0.1, 2).unwrap();
    let value = relaxation_value(&instance);
    for (name, solve) in STABILIZED.into_iter().chain([KELLEY]) {
        for blocks in [1, 7] {
            let mut dual = instance.dual().blocks(blocks);
            let report = solve(&mut dual, &[0.0; 25], Limits::new().max_evaluations(5000));
            assert_solved(&report, -value, 1e-6, name);
            assert!(
                dual.repair(&mut report.certificate().primal().to_vec()).unwrap() < value * 1.001,
                "{name}"
            );
        }
    }
}

#[test]
fn the_primal_survives_aggregation() {
    let instance = SetCover::generate(25, 120, 0.1, 2).unwrap();
    let mut dual = instance.dual().blocks(1);
    let report = Proximal::new()
        .bundle_size(5)
        .max_evaluations(3000)
        .minimize(&mut dual, &[0.0; 25])
        .unwrap();
    assert!(
        dual.repair(&mut report.certificate().primal().to_vec()).unwrap()
            < relaxation_value(&instance) * 1.05
    );
}

#[test]
fn the_adapter_serves_either_sense_and_blocks() {
    let instance = SetCover::generate(20, 60, 0.1, 4).unwrap();
    let value = relaxation_value(&instance);
    for (sense, sign) in [(Sense::Minimize, 1.0), (Sense::Maximize, -1.0)] {
        let costs: Vec<f64> = instance.costs().iter().map(|cost| sign * cost).collect();
        let row = |(index, row): (usize, Vec<usize>)| match index % 2 {
            0 => Constraint::at_least(row.into_iter().map(|column| (column, 1.0)), 1.0),
            _ => Constraint::at_most(row.into_iter().map(|column| (column, -2.0)), -2.0),
        };
        let rows: Vec<Constraint> = rows_of(&instance).into_iter().enumerate().map(row).collect();
        let choose = move |costs: &[f64], x: &mut [f64]| {
            x.iter_mut().zip(costs).for_each(|(x, cost)| *x = f64::from(sign * cost < 0.0));
            Ok(())
        };
        let mut whole = Lagrangian::new(sense, &costs, &rows, choose).unwrap();
        let mut split =
            Lagrangian::by_blocks(sense, &costs, &rows, [(10, choose), (35, choose), (15, choose)])
                .unwrap();
        for dual in [&mut whole as &mut dyn Relaxation, &mut split] {
            let report = Proximal::new().tolerance(1e-9).minimize(dual, &[0.0; 20]).unwrap();
            assert!((dual.sense().bound(report.value()) - sign * value).abs() < 1e-6 * value);
            assert!(rows.iter().all(|row| row.violation(report.certificate().primal()) < 1e-6));
        }
    }
}

#[test]
fn equations_have_free_multipliers() {
    // Maximize -3a - b with a + b = 1.5 on the unit square: a = 0.5, and the multiplier is -3.
    let rows = [Constraint::equal([(0, 1.0), (1, 1.0)], 1.5)];
    let choose = |costs: &[f64], x: &mut [f64]| {
        x.iter_mut().zip(costs).for_each(|(x, cost)| *x = f64::from(*cost > 0.0));
        Ok(())
    };
    let report = Proximal::new()
        .minimize(
            &mut Lagrangian::new(Sense::Maximize, &[-3.0, -1.0], &rows, choose).unwrap(),
            &[0.0],
        )
        .unwrap();
    assert_solved(&report, -2.5, 1e-6, "an equation");
    assert!(
        (report.point()[0] + 3.0).abs() < 1e-5
            && (report.certificate().primal()[0] - 0.5).abs() < 1e-6
    );
}

/// A covering dual that starts with no rows, adds a few violated ones at a time, and drops slack ones.
struct Generated<'a> {
    costs: &'a [f64],
    all_rows: Vec<Vec<usize>>,
    rows: Vec<usize>,
    linear: Vec<f64>,
    dropped: usize,
}

impl Oracle for Generated<'_> {
    fn dimension(&self) -> usize {
        self.rows.len()
    }

    fn evaluate(&mut self, u: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        for (parity, component) in answer.components_mut().iter_mut().enumerate() {
            let cut = component.cut();
            for column in (parity..self.costs.len()).step_by(2) {
                let places =
                    (0..u.len()).filter(|&place| self.all_rows[self.rows[place]].contains(&column));
                let profit = places.clone().map(|place| u[place]).sum::<f64>() - self.costs[column];
                if profit > 0.0 {
                    cut.set_value(cut.value() + profit);
                    cut.add_primal(column, 1.0);
                    places.for_each(|place| cut.add_slope(place, 1.0));
                }
            }
        }
        Ok(())
    }

    fn components(&self) -> usize {
        2
    }

    fn linear_term(&self) -> Option<&[f64]> {
        Some(&self.linear)
    }

    fn domain(&self) -> Domain {
        Domain::non_negative(self.rows.len())
    }

    fn enclosure(&self) -> Option<Domain> {
        Domain::boxed(&vec![0.0; self.rows.len()], &vec![100.0; self.rows.len()]).ok()
    }

    fn primal_dimension(&self) -> usize {
        self.costs.len()
    }

    fn is_dynamic(&self) -> bool {
        true
    }

    fn revise(&mut self, revision: &mut Revision<'_>) -> Result<(), Failure> {
        let coverage = |row: usize| {
            self.all_rows[row].iter().map(|&column| revision.primal()[column]).sum::<f64>()
        };
        let violated: Vec<usize> = (0..self.all_rows.len())
            .filter(|row| !self.rows.contains(row) && coverage(*row) < 1.0 - 1e-7)
            .take(6)
            .collect();
        let slack: Vec<usize> = (0..self.rows.len())
            .filter(|&place| revision.is_idle(place) && coverage(self.rows[place]) > 1.5)
            .collect();
        for &place in slack.iter().rev() {
            revision.remove(place);
            self.rows.remove(place);
            self.dropped += 1;
        }
        revision.add(violated.len());
        self.rows.extend(violated);
        self.linear = vec![-1.0; self.rows.len()];
        Ok(())
    }

    fn extend(&mut self, primal: Sparse<'_>, slope: &mut [f64]) -> Result<(), Failure> {
        for (entry, &row) in slope.iter_mut().rev().zip(self.rows.iter().rev()) {
            *entry = self.all_rows[row].iter().map(|&column| primal.get(column)).sum();
        }
        Ok(())
    }
}

#[test]
fn generated_rows_reach_the_bound_of_all_rows() {
    let instance = SetCover::generate(50, 150, 0.08, 6).unwrap();
    let value = relaxation_value(&instance);
    for (name, solve) in STABILIZED.into_iter().chain([KELLEY]) {
        let mut dual = Generated {
            costs: instance.costs(),
            all_rows: rows_of(&instance),
            rows: Vec::new(),
            linear: Vec::new(),
            dropped: 0,
        };
        let report = solve(&mut dual, &[], Limits::new().max_evaluations(5000));
        assert_solved(&report, -value, 2e-6, name);
        let mut answer = Answer::new();
        answer.ask(&mut dual, report.point()).unwrap();
        assert!((answer.value() - report.value()).abs() < 1e-9, "{name}");
        assert!(name != "proximal" || (dual.dropped > 0 && dual.rows.len() < 50));
    }
}

#[test]
fn a_restart_drops_the_cuts_that_branching_forbids() {
    let instance = SetCover::generate(20, 60, 0.15, 8).unwrap();
    let row =
        |row: Vec<usize>| Constraint::at_least(row.into_iter().map(|column| (column, 1.0)), 1.0);
    let rows: Vec<Constraint> = rows_of(&instance).into_iter().map(row).collect();
    let without = |banned: Option<usize>| {
        let choose = move |costs: &[f64], x: &mut [f64]| {
            (0..x.len()).for_each(|j| x[j] = f64::from(costs[j] < 0.0 && Some(j) != banned));
            Ok(())
        };
        Lagrangian::new(Sense::Minimize, instance.costs(), &rows, choose).unwrap()
    };
    let mut run = Proximal::new().start(&without(None), &[0.0; 20]).unwrap();
    let parent = run.finish(&mut without(None));
    let banned = parent.certificate().primal().iter().position(|x| *x > 0.4);
    let cold = Proximal::new().tolerance(1e-9).minimize(&mut without(banned), &[0.0; 20]).unwrap();
    assert!(cold.value() < parent.value() - 0.1, "the branch must matter");
    run.restart_keeping(&without(banned), |_, primal| primal.get(banned.unwrap()) == 0.0).unwrap();
    assert_solved(&run.finish(&mut without(banned)), cold.value(), 1e-6, "child");
}
