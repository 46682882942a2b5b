//! Oracles, their combinations, and the checks on them.

use ottimo_oracle::{
    Answer, Constraint, Domain, Failure, Lagrangian, Oracle, Revision, Sense, Sum, check_oracle,
    from_fn, try_from_fn,
};

fn bowl(centre: f64) -> impl Oracle {
    from_fn(2, move |x, g| {
        g.copy_from_slice(&[2.0 * (x[0] - centre), x[1].signum()]);
        (x[0] - centre).powi(2) + x[1].abs()
    })
}

fn failure(oracle: &mut dyn Oracle) -> String {
    Answer::new().ask(oracle, &vec![1.0; oracle.dimension()]).unwrap_err().to_string()
}

#[test]
fn the_checker_tells_right_from_wrong() {
    for seed in 0..20 {
        check_oracle(&mut bowl(3.0), &[1.0, 0.0], seed).unwrap();
        let mut slightly_wrong = from_fn(2, |x, g| {
            g.copy_from_slice(&[2.002 * x[0], 2.0 * x[1]]);
            x[0] * x[0] + x[1] * x[1]
        });
        let mut wavy = from_fn(1, |x, g| {
            g[0] = -x[0].sin();
            x[0].cos()
        });
        for outcome in [
            check_oracle(&mut slightly_wrong, &[1.0, 1.0], seed),
            check_oracle(&mut wavy, &[3.0], seed),
        ] {
            assert!(
                outcome
                    .unwrap_err()
                    .to_string()
                    .contains("the subgradient is wrong, or the function is not convex")
            );
        }
    }
}

#[test]
fn a_sum_equals_its_terms_in_every_form() {
    let inner = Sum::new([bowl(1.0), bowl(2.0)]).unwrap().with_linear_term(&[1.0, 0.0]).unwrap();
    let terms: [Box<dyn Oracle + Send>; 2] = [Box::new(inner), Box::new(bowl(4.0))];
    let mut sum = Sum::new(terms).unwrap().with_linear_term(&[0.0, 3.0]).unwrap();
    let (mut answer, mut subgradient) = (Answer::new(), [0.0; 2]);
    assert_eq!(
        answer.ask_component(&mut sum, 2, &[3.0, -1.0]).unwrap().highest().unwrap().value(),
        2.0
    );
    for components in [3, 1] {
        let mut aggregated;
        let oracle: &mut dyn Oracle = if components == 3 {
            &mut sum
        } else {
            aggregated = (&mut sum).aggregated();
            &mut aggregated
        };
        answer.ask(oracle, &[3.0, -1.0]).unwrap();
        answer.subgradient(oracle.linear_term(), &mut subgradient);
        assert_eq!(
            (answer.components().len(), answer.value(), subgradient),
            (components, 9.0, [5.0, 0.0])
        );
    }
}

#[test]
fn a_sum_names_its_first_failing_term() {
    let term = |index: usize| {
        try_from_fn(1, move |_, _| if index < 7 { Ok(0.0) } else { Err(Failure::new("no luck")) })
    };
    assert_eq!(failure(&mut Sum::new((0..50).map(term)).unwrap()), "term 7: no luck");
}

struct Scripted(fn(&mut Answer));

impl Oracle for Scripted {
    fn dimension(&self) -> usize {
        2
    }
    fn evaluate(&mut self, _: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        self.0(answer);
        Ok(())
    }
    fn revise(&mut self, revision: &mut Revision<'_>) -> Result<(), Failure> {
        revision.remove(0);
        Ok(())
    }
}

#[test]
fn faulty_answers_are_named() {
    for (mut oracle, cause) in [
        (Scripted(|_| {}), "no cut"),
        (Scripted(|answer| answer.cut().add_slope(2, 1.0)), "at index 2, but its length is 2"),
        (Scripted(|answer| answer.cut().add_slope(usize::MAX, 1.0)), "but its length is 2"),
        (
            Scripted(|answer| answer.cut().slope_mut()[1] = f64::INFINITY),
            "the subgradient is inf at index 1",
        ),
        (Scripted(|answer| answer.cut().add_primal(0, 1.0)), "the primal solution has an entry"),
        (Scripted(|answer| answer.feasibility_cut().set_value(0.0)), "does not cut the point off"),
        (Scripted(|answer| answer.set_error(-1.0)), "the declared error is -1"),
    ] {
        assert!(failure(&mut oracle).contains(cause), "{cause}");
    }
    for (idle, cause) in
        [(false, "which is not idle"), (true, "leaves 1 variables, but the oracle has 2")]
    {
        let outcome = Revision::new(&[0.0; 2], &[], &[idle; 2], 0.0).ask(&mut Scripted(|_| {}));
        assert!(outcome.unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn bad_data_are_named() {
    let row = [Constraint::at_most([(2, 1.0)], 0.0)];
    for (error, cause) in [
        (Domain::boxed(&[0.0, 2.0], &[1.0, 1.0]).err(), "the bounds of variable 1 are crossed"),
        (Domain::boxed(&[f64::NAN], &[1.0]).err(), "variable 0"),
        (Domain::boxed(&[0.0], &[]).err(), "has length 0, but must have length 1"),
        (Domain::free(2).with(row[0].clone()).err(), "constraint 0 has an entry at index 2"),
        (bowl(0.0).within(Domain::free(3)).err(), "the domain has length 3"),
        (Sum::new([1, 2].map(|n| from_fn(n, |_, _| 0.0))).err(), "term 1 has 2 variables"),
        (Lagrangian::new(Sense::Minimize, &[1.0], &row, |_, _| Ok(())).err(), "constraint 0"),
        (
            Lagrangian::by_blocks(
                Sense::Minimize,
                &[1.0; 3],
                &row,
                [(2, |_: &[f64], _: &mut [f64]| Ok(()))],
            )
            .err(),
            "must have length 2",
        ),
    ] {
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
}
