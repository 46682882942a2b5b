//! Every algebra against dense matrices built from the definitions.

use std::f64::consts::PI;

use faer::{Col, Mat, Side};
use ottimo_algebra::{
    Algebra, Circulant, Cosine, Diagonal, Error, Hartley, Householder, Matrix, Sine, check_algebra,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn shapes() -> Vec<Vec<usize>> {
    let lines = [1, 2, 3, 4, 5, 8, 9, 12, 31, 37].map(|n| vec![n]);
    let planes = [[1, 1], [1, 5], [2, 2], [3, 4], [5, 11], [6, 1]].map(Vec::from);
    let solids = [[2, 3, 4], [3, 5, 3], [4, 1, 3], [4, 4, 4]].map(Vec::from);
    [&lines[..], &planes, &solids].concat()
}

/// The length of each axis, with the indices along it of cells `i` and `j`.
fn axes(shape: &[usize], mut i: usize, mut j: usize) -> Vec<(usize, usize, usize)> {
    let mut axes = Vec::new();
    for &n in shape.iter().rev() {
        axes.insert(0, (n, i % n, j % n));
        (i, j) = (i / n, j / n);
    }
    axes
}

fn random(n: usize, rng: &mut Pcg64) -> Vec<f64> {
    (0..n).map(|_| rng.random_range(-1.0..1.0)).collect()
}

fn column(x: &[f64]) -> Col<f64> {
    Col::from_fn(x.len(), |i| x[i])
}

fn entries(a: &Mat<f64>) -> Vec<f64> {
    a.col_iter().flat_map(|column| column.iter().copied()).collect()
}

/// Each algebra by name, with its `U`.
fn algebras(shape: &[usize], rng: &mut Pcg64) -> Vec<(&'static str, Box<dyn Algebra>, Mat<f64>)> {
    let n: usize = shape.iter().product();
    let terms = |i, j| axes(shape, i, j).into_iter().map(|(n, i, j)| [n, i, j].map(|k| k as f64));
    let hartley = Mat::from_fn(n, n, |i, j| {
        let angle: f64 = terms(i, j).map(|[n, i, j]| 2.0 * PI * i * j / n).sum();
        (angle.cos() + angle.sin()) / (n as f64).sqrt()
    });
    let cosine = |[n, i, j]: [f64; 3]| {
        (if j == 0.0 { 1.0 } else { 2.0 } / n).sqrt() * (PI * (i + 0.5) * j / n).cos()
    };
    let sine = |[n, i, j]: [f64; 3]| {
        (2.0 / (n + 1.0)).sqrt() * (PI * (i + 1.0) * (j + 1.0) / (n + 1.0)).sin()
    };
    let cosine = Mat::from_fn(n, n, |i, j| terms(i, j).map(cosine).product());
    let sine = Mat::from_fn(n, n, |i, j| terms(i, j).map(sine).product());
    let (mut householder, mut product) = (Householder::new(n).unwrap(), Mat::identity(n, n));
    for _ in 0..3 {
        let normal = random(n, rng);
        householder.push(&normal).unwrap();
        let h = column(&normal);
        product = &product - &product * &h * h.transpose() * (2.0 / h.squared_norm_l2());
    }
    vec![
        ("circulant", Box::new(Circulant::grid(shape).unwrap()), hartley.clone()),
        ("hartley", Box::new(Hartley::grid(shape).unwrap()), hartley),
        ("cosine", Box::new(Cosine::grid(shape).unwrap()), cosine),
        ("sine", Box::new(Sine::grid(shape).unwrap()), sine),
        ("diagonal", Box::new(Diagonal::new(n).unwrap()), Mat::identity(n, n)),
        ("householder", Box::new(householder), product),
    ]
}

/// The nearest member to a symmetric `a`. A circulant averages `a` along its wrapped diagonals.
fn nearest(name: &str, shape: &[usize], u: &Mat<f64>, a: &Mat<f64>) -> Mat<f64> {
    let n = a.nrows();
    if name != "circulant" {
        return u * (u.transpose() * a * u).diagonal() * u.transpose();
    }
    let offset = |i, j| axes(shape, i, j).iter().fold(0, |at, (n, i, j)| at * n + (n + i - j) % n);
    let mut means = vec![0.0; n];
    (0..n * n).for_each(|k| means[offset(k / n, k % n)] += a[(k / n, k % n)] / n as f64);
    Mat::from_fn(n, n, |i, j| means[offset(i, j)])
}

fn dense(matrix: &mut Matrix<impl Algebra>) -> Mat<f64> {
    let n = matrix.eigenvalues().len();
    let mut dense = Mat::zeros(n, n);
    for j in 0..n {
        let axis: Vec<f64> = (0..n).map(|i| f64::from(i == j)).collect();
        matrix.apply(&axis, dense.col_as_slice_mut(j)).unwrap();
    }
    dense
}

fn log_determinant(a: &Mat<f64>) -> f64 {
    a.self_adjoint_eigenvalues(Side::Lower).unwrap().iter().map(|z| z.ln()).sum()
}

#[test]
fn transforms_match_their_definitions_and_keep_the_laws() {
    let mut rng = Pcg64::seed_from_u64(1);
    for shape in shapes() {
        for (name, mut algebra, u) in algebras(&shape, &mut rng) {
            let (x, mut y) = (random(u.nrows(), &mut rng), vec![0.0; u.nrows()]);
            algebra.forward(&x, &mut y).unwrap();
            assert!((u.transpose() * column(&x) - column(&y)).norm_l2() < 1e-12, "{name}{shape:?}");
            algebra.backward(&x, &mut y).unwrap();
            assert!((&u * column(&x) - column(&y)).norm_l2() < 1e-12, "{name}{shape:?}");
            check_algebra(&mut algebra).unwrap();
        }
    }
}

#[test]
fn projection_keeps_the_trace_and_does_not_lower_the_determinant() {
    let mut rng = Pcg64::seed_from_u64(2);
    for shape in shapes() {
        for (name, algebra, u) in algebras(&shape, &mut rng) {
            let n = u.nrows();
            let factor = Mat::from_fn(n, n + 2, |_, _| rng.random_range(-1.0..1.0));
            let a = &factor * factor.transpose();
            let mut matrix = Matrix::identity(algebra);
            matrix.project_dense(&entries(&a)).unwrap();
            let member = dense(&mut matrix);
            assert!((&member - nearest(name, &shape, &u, &a)).norm_l2() < 1e-10, "{name}{shape:?}");
            let trace: f64 = matrix.eigenvalues().iter().sum();
            assert!((trace - a.diagonal().column_vector().sum()).abs() < 1e-10);
            assert!(matrix.eigenvalues().iter().all(|&z| z > 0.0));
            assert!((matrix.log_determinant() - log_determinant(&member)).abs() < 1e-10);
            assert!(matrix.log_determinant() >= log_determinant(&a) - 1e-10);

            let (v, mut x) = (random(n, &mut rng), vec![0.0; n]);
            matrix.solve(&v, &mut x).unwrap();
            assert!((&member * column(&x) - column(&v)).norm_l2() < 1e-10);

            let term = nearest(name, &shape, &u, &(column(&v) * column(&v).transpose()));
            matrix.add_rank_one(-0.5, &v).unwrap();
            assert!((dense(&mut matrix) - member + &term * 0.5).norm_l2() < 1e-10);
            matrix.project_rank_one(&v).unwrap();
            assert!((dense(&mut matrix) - term).norm_l2() < 1e-10);
        }
    }
}

#[test]
fn toeplitz_formulas_match_the_dense_projection() {
    let mut rng = Pcg64::seed_from_u64(3);
    for shape in shapes() {
        for (name, algebra, u) in algebras(&shape, &mut rng) {
            let n = u.nrows();
            let t = random(n, &mut rng);
            let toeplitz = Mat::from_fn(n, n, |i, j| {
                t[axes(&shape, i, j).iter().fold(0, |at, &(n, i, j)| at * n + i.abs_diff(j))]
            });
            let mut matrix = Matrix::identity(algebra);
            let is_line = shape.contains(&n);
            let has_formula = name != "householder" && (name != "hartley" || is_line);
            assert_eq!(matrix.project_toeplitz(&t).is_ok(), has_formula);
            let error = (dense(&mut matrix) - nearest(name, &shape, &u, &toeplitz)).norm_l2();
            assert!(!has_formula || error < 1e-11, "{name}{shape:?}");
        }
    }
}

#[test]
fn reflections_place_columns_and_project_an_operator() {
    let mut rng = Pcg64::seed_from_u64(4);
    for n in [1, 2, 3, 7, 10] {
        let factor = Mat::from_fn(n, n, |_, _| rng.random_range(-1.0..1.0));
        let (a, q) = (&factor + factor.transpose(), factor.qr().compute_Q());
        let columns: Vec<_> = (0..n.min(3)).map(|j| (n - 1 - j, q.col_as_slice(j))).collect();
        let mut algebra = Householder::new(n).unwrap();
        algebra.set_columns(&columns).unwrap();
        let mut z: Vec<f64> = (0..n).map(|i| a[(i, i)]).collect();
        let product = |x: &[f64], y: &mut [f64]| {
            y.iter_mut().zip((&a * column(x)).iter()).for_each(|(y, entry)| *y = *entry);
        };
        algebra.project_operator(&mut z, product).unwrap();
        for (index, vector) in columns {
            let mut coordinates = vec![0.0; n];
            algebra.forward(vector, &mut coordinates).unwrap();
            assert!((coordinates[index].abs() - 1.0).abs() < 1e-13);
        }
        let mut matrix = Matrix::identity(algebra);
        matrix.project_dense(&entries(&a)).unwrap();
        assert!((column(&z) - column(matrix.eigenvalues())).norm_l2() < 1e-12);
    }
}

#[test]
fn bad_input_is_an_error() {
    assert!(Cosine::new(0).is_err() && Sine::grid(&[]).is_err() && Diagonal::new(0).is_err());
    assert!(Hartley::grid(&[usize::MAX, 2]).is_err());
    for (_, algebra, _) in algebras(&[3], &mut Pcg64::seed_from_u64(5)) {
        let mut matrix = Matrix::identity(algebra);
        assert!(matrix.apply(&[1.0; 2], &mut [0.0; 3]).is_err());
        assert!(matrix.solve(&[1.0; 3], &mut [0.0; 4]).is_err());
        assert!(matrix.project_dense(&[1.0; 8]).is_err());
        assert!(matrix.project_rank_one(&[f64::NAN; 3]).is_err());
        matrix.set_eigenvalues(&[0.0, 1.0, 1.0]).unwrap();
        let error = matrix.solve(&[1.0; 3], &mut [0.0; 3]).unwrap_err();
        assert!(error.to_string().contains("singular"));
    }
    let mut algebra = Householder::new(2).unwrap();
    assert!(algebra.push(&[0.0; 2]).is_err() && algebra.set_columns(&[(2, &[1.0; 2])]).is_err());
    assert!(algebra.set_columns(&[(0, &[1.0, 0.0]), (1, &[1.0, 1.0])]).is_err());
    assert!(algebra.set_columns(&[(0, &[1.0, 0.0]), (0, &[0.0, 1.0])]).is_err());
}

#[test]
fn the_law_check_finds_faults() {
    /// Shifts left and scales, in both directions.
    struct Shift(usize, f64);
    impl Algebra for Shift {
        fn dimension(&self) -> usize {
            self.0
        }
        fn forward(&mut self, x: &[f64], y: &mut [f64]) -> Result<(), Error> {
            (0..self.0).for_each(|i| y[i] = self.1 * x[(i + 1) % self.0]);
            Ok(())
        }
        fn backward(&mut self, y: &[f64], x: &mut [f64]) -> Result<(), Error> {
            self.forward(y, x)
        }
    }
    let fault = |mut shift: Shift| check_algebra(&mut shift).unwrap_err().to_string();
    check_algebra(&mut Shift(2, 1.0)).unwrap();
    assert!(fault(Shift(3, 1.0)).contains("invert"));
    assert!(fault(Shift(2, 1.1)).contains("inner products"));
}
