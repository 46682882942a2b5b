//! The plots of the report, as SVG.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::compare::{geometric_mean, ratios};
use super::group_by;
use crate::table::number;
use crate::{Error, Record};

/// Errors below this are rounding, and are drawn at it.
const LEAST_ERROR: f64 = 1e-10;
/// Tableau's ten colours, and two more.
const COLOURS: [u32; 12] = [
    0x1f77b4, 0xff7f0e, 0x2ca02c, 0xd62728, 0x9467bd, 0x8c564b, 0xe377c2, 0x7f7f7f, 0xbcbd22,
    0x17becf, 0x000000, 0x393b79,
];
const FONT: (&str, u32) = ("sans-serif", 15);

type Line = (String, Vec<(f64, f64)>);

/// The error against time, for each method on one problem.
pub(super) fn convergence(records: &[&Record]) -> Result<String, Error> {
    let line = |record: &&Record| {
        let points =
            record.curve.iter().map(|sample| (sample.seconds, sample.value.max(LEAST_ERROR)));
        (record.method.clone(), staircase(points.collect()))
    };
    lines(&records[0].problem, ["seconds", "error"], true, records.iter().map(line).collect())
}

/// The performance profile of Dolan and Moré (2002): the share of the problems on which each method
/// reaches `accuracy` within a factor of the fastest's time.
pub(super) fn profile(records: &[&Record], accuracy: &str) -> Result<String, Error> {
    let problems = group_by(records.iter().copied(), |record| &record.problem);
    let fastest = |problem: &str| {
        records
            .iter()
            .filter(|record| record.problem == problem)
            .filter_map(|record| record.seconds_to(accuracy))
            .reduce(f64::min)
    };
    let factor = |record: &&Record| Some(record.seconds_to(accuracy)? / fastest(&record.problem)?);
    let end = 2.0 * records.iter().filter_map(factor).fold(1.0, f64::max);
    let line = |(method, records): (&String, Vec<&Record>)| {
        let mut factors: Vec<f64> = records.iter().filter_map(factor).collect();
        factors.sort_by(f64::total_cmp);
        let share = |solved: usize| solved as f64 / problems.len() as f64;
        let points = factors.iter().enumerate().map(|(index, &factor)| (factor, share(index + 1)));
        (
            method.clone(),
            staircase(
                [(1.0, 0.0)]
                    .into_iter()
                    .chain(points)
                    .chain([(end, share(factors.len()))])
                    .collect(),
            ),
        )
    };
    let methods = group_by(records.iter().copied(), |record| &record.method);
    let title = format!("Performance profile at {accuracy}");
    lines(
        &title,
        ["time over the fastest's", "share of problems"],
        false,
        methods.into_iter().map(line).collect(),
    )
}

/// The time that each method needs for each accuracy: the geometric mean over the problems, drawn as
/// far as the method gets on all that it ran.
pub(super) fn time_to_accuracy(records: &[&Record]) -> Result<String, Error> {
    let line = |(method, records): (&String, Vec<&Record>)| {
        let point = |digits: i32| {
            let accuracy = 10f64.powi(-digits);
            let time = |record: &&Record| {
                record
                    .curve
                    .iter()
                    .find(|sample| sample.value <= accuracy)
                    .map(|sample| sample.seconds)
            };
            Some((
                1.0 / accuracy,
                geometric_mean(
                    records.iter().map(time).collect::<Option<Vec<f64>>>()?.into_iter(),
                )?,
            ))
        };
        (method.clone(), (1..=6).map_while(point).collect())
    };
    let methods = group_by(records.iter().copied(), |record| &record.method);
    lines(
        "Time to accuracy",
        ["1 / error", "seconds (geometric mean)"],
        true,
        methods.into_iter().map(line).collect(),
    )
}

/// How the time of a call and the memory grow, for the default method on problems that come in sizes.
pub(super) fn growth(records: &[&Record]) -> Result<String, Error> {
    let kind = |record: &Record| {
        let name = record.problem.trim_end_matches("-large").trim_end_matches(" x10");
        name.replace(|c: char| c.is_ascii_digit(), "")
            .trim_end_matches([' ', '-', 'x', 'e', '='])
            .to_owned()
    };
    let firsts = group_by(records.iter().copied(), |record| &record.problem)
        .into_iter()
        .map(|(_, records)| records[0]);
    let mut kinds = group_by(firsts, kind);
    kinds.iter_mut().for_each(|(_, records)| records.sort_by_key(|record| record.size));
    kinds.retain(|(_, records)| records[0].size < records[records.len() - 1].size);
    kinds.truncate(COLOURS.len());
    let plot = |title: &str, unit: &str, measure: fn(&Record) -> f64| {
        let line = |(kind, records): &(String, Vec<&Record>)| {
            (
                kind.clone(),
                records.iter().map(|record| (record.size as f64, measure(record))).collect(),
            )
        };
        lines(title, ["size", unit], true, kinds.iter().map(line).collect())
    };
    Ok(plot("Growth of the time of a call", "seconds", |record| {
        record.seconds / record.evaluations as f64
    })? + &plot("Growth of memory", "bytes", |record| record.peak_bytes.unwrap_or(0) as f64)?)
}

/// For each suite and peer, the ratio of its time to ours on every problem, with the geometric mean.
pub fn headline(records: &[Record]) -> Result<String, Error> {
    let mut rows: Vec<(String, Vec<f64>)> = Vec::new();
    for ratios in ratios(&records.iter().collect::<Vec<_>>()) {
        // Vol aims at three digits. Means and timed iterations are whole runs.
        let (ratio, measure) = match (ratios.ours.suite.as_str(), ratios.library) {
            (_, "vol") => (ratios.rough.map(|rough| rough.0), "to 1e-3"),
            ("frechet" | "kernels", _) => (ratios.whole, "whole run"),
            _ => (ratios.fine, "to 1e-6"),
        };
        let label = format!("{}: {}, {measure}", ratios.ours.suite, ratios.library);
        match rows.iter_mut().find(|row| row.0 == label) {
            Some(row) => row.1.extend(ratio),
            None => rows.push((label, ratio.into_iter().collect())),
        }
    }
    rows.retain(|row| !row.1.is_empty());
    let (low, high) = range(rows.iter().flat_map(|row| row.1.clone()).chain([1.0]));
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (820, 100 + 24 * rows.len() as u32))
            .into_drawing_area();
        area.fill(&WHITE)?;
        let mut builder = ChartBuilder::on(&area);
        builder
            .caption(
                "The peer's time over Ottimo's: a dot a problem, and their geometric mean",
                FONT,
            )
            .margin(10)
            .margin_left(260)
            .margin_right(50);
        let mut chart = builder
            .x_label_area_size(45)
            .build_cartesian_2d((low..high).log_scale(), -0.5..rows.len() as f64 - 0.5)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh()
            .disable_y_axis()
            .light_line_style(TRANSPARENT)
            .label_style(FONT)
            .x_label_formatter(&|x| format!("{x}"));
        mesh.x_desc("left of 1 the peer is faster").draw()?;
        chart.draw_series(LineSeries::new([(1.0, -0.5), (1.0, rows.len() as f64 - 0.5)], BLACK))?;
        for (y, (label, values)) in rows.iter().rev().enumerate().map(|(y, row)| (y as f64, row)) {
            let mean = geometric_mean(values.iter().copied()).unwrap_or(1.0);
            chart.draw_series(
                values.iter().map(|&x| Circle::new((x, y), 3, colour(0).mix(0.5).filled())),
            )?;
            chart.draw_series([TriangleMarker::new((mean, y), 7, colour(3).filled())])?;
            for (text, x, side) in
                [(format!("{label} "), low, HPos::Right), (number(mean), high, HPos::Left)]
            {
                area.draw(&Text::new(
                    text,
                    chart.backend_coord(&(x, y)),
                    TextStyle::from(FONT).pos(Pos::new(side, VPos::Center)),
                ))?;
            }
        }
    }
    Ok(svg)
}

/// A plot with a logarithmic x axis, and the legend beside it. Empty if there is nothing to draw.
fn lines(
    title: &str,
    [x_name, y_name]: [&str; 2],
    is_log: bool,
    mut lines: Vec<Line>,
) -> Result<String, Error> {
    let to_y = |y: f64| if is_log { y.log10() } else { y };
    lines
        .iter_mut()
        .for_each(|line| line.1.retain(|&(x, y)| x.log10().is_finite() && to_y(y).is_finite()));
    let points = || lines.iter().flat_map(|line| line.1.iter().copied());
    let mut svg = String::new();
    if points().next().is_none() {
        return Ok(svg);
    }
    let (x_range, y_range) =
        (range(points().map(|point| point.0)), range(points().map(|point| point.1)));
    let y_range = if is_log { to_y(y_range.0).floor()..to_y(y_range.1).ceil() } else { 0.0..1.02 };
    {
        let area = SVGBackend::with_string(&mut svg, (640, 340)).into_drawing_area();
        let (plot, legend) = area.split_horizontally(470);
        let mut builder = ChartBuilder::on(&plot);
        builder.caption(title, FONT).margin(10).x_label_area_size(42).y_label_area_size(62);
        let mut chart = builder.build_cartesian_2d((x_range.0..x_range.1).log_scale(), y_range)?;
        let y_label = |y: &f64| {
            if !is_log {
                format!("{y:.1}")
            } else if (y - y.round()).abs() < 1e-6 {
                format!("1e{y:.0}")
            } else {
                String::new()
            }
        };
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT)
            .max_light_lines(1)
            .label_style(FONT)
            .x_labels(7)
            .y_labels(8)
            .x_label_formatter(&|x| format!("{x:.0e}"))
            .y_label_formatter(&y_label);
        mesh.x_desc(x_name).y_desc(y_name).draw()?;
        for (index, (name, points)) in lines.iter().enumerate() {
            let (style, points) =
                (colour(index).stroke_width(2), points.iter().map(|&(x, y)| (x, to_y(y))));
            chart.draw_series(
                points.clone().next_back().map(|end| Circle::new(end, 3, style.filled())),
            )?;
            chart.draw_series(LineSeries::new(points, style))?;
            let y = 40 + 17 * index as i32;
            legend.draw(&PathElement::new([(0, y + 6), (16, y + 6)], style))?;
            legend.draw(&Text::new(name.clone(), (22, y), FONT))?;
        }
    }
    Ok(svg)
}

/// Joins points by steps: a value holds until the next.
fn staircase(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let corners = points.windows(2).flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
    points.first().copied().into_iter().chain(corners).collect()
}

/// The range of positive `values`, with a margin.
fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) =
        values.fold((f64::MAX, 0.0), |(low, high), value| (value.min(low), value.max(high)));
    (low / 1.3, high * 1.3)
}

fn colour(index: usize) -> RGBColor {
    let [_, red, green, blue] = COLOURS[index % COLOURS.len()].to_be_bytes();
    RGBColor(red, green, blue)
}
