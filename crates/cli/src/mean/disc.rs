//! The picture of the points and their centre in the Poincare disc.

use std::collections::BTreeSet;

use ottimo_manifold::Geodesic;
use plotters::prelude::*;

use super::data::Data;
use crate::error::Error;

/// Positions are whole pixels, so a large canvas keeps the curves smooth.
const SIZE: u32 = 1600;
const RADIUS: f64 = 720.0;
const MIDDLE: (i32, i32) = (800, 840);

/// Points in one square of this many pixels are drawn once, which bounds the size of the file.
const CELL: i32 = 6;

/// More geodesics than this would hide the points.
const MAX_GEODESICS: usize = 64;
const SEGMENTS: u32 = 24;

const POINT: RGBColor = RGBColor(31, 98, 160);
const CENTRE: RGBColor = RGBColor(205, 60, 30);

/// `name` says what the `centre` is.
pub(super) fn draw(data: &Data, centre: &[f64], name: &str) -> Result<String, Error> {
    let in_disc = |point: &[f64]| {
        let mut image = [0.0; 2];
        data.in_ball(point, &mut image).map(|()| image)
    };
    let (centre, points) =
        (in_disc(centre)?, data.rows().map(in_disc).collect::<Result<Vec<_>, _>>()?);
    let mut svg = String::new();
    paint(&mut svg, data, &points, centre, name)
        .map_err(|error| Error::Run(format!("cannot draw the disc: {error}")))?;
    Ok(svg)
}

fn paint(
    svg: &mut String,
    data: &Data,
    points: &[[f64; 2]],
    centre: [f64; 2],
    name: &str,
) -> Result<(), Box<dyn std::error::Error>> {
    let scale = RADIUS * (-data.ball.curvature()).sqrt();
    let pixel = |[x, y]: [f64; 2]| {
        (MIDDLE.0 + (scale * x).round() as i32, MIDDLE.1 - (scale * y).round() as i32)
    };
    let canvas = SVGBackend::with_string(svg, (SIZE, SIZE)).into_drawing_area();
    canvas.fill(&WHITE)?;
    canvas.draw(&Circle::new(MIDDLE, RADIUS as u32, BLACK.stroke_width(2)))?;
    let few = points.len() <= MAX_GEODESICS;
    for point in points.iter().filter(|_| few) {
        let path = geodesic(data, centre, *point).map(pixel).chain([pixel(*point)]);
        canvas.draw(&PathElement::new(path.collect::<Vec<_>>(), BLACK.mix(0.3).stroke_width(2)))?;
    }
    let mut taken = BTreeSet::new();
    for (x, y) in
        points.iter().copied().map(pixel).filter(|(x, y)| taken.insert((x / CELL, y / CELL)))
    {
        canvas.draw(&Circle::new((x, y), if few { 9 } else { 4 }, POINT.mix(0.75).filled()))?;
    }
    canvas.draw(&Circle::new(pixel(centre), 18, WHITE.filled()))?;
    canvas.draw(&Circle::new(pixel(centre), 13, CENTRE.filled()))?;
    let font = ("sans-serif", 44);
    canvas.draw(&Text::new(
        format!("{} points in the Poincare disc", points.len()),
        (40, 36),
        font,
    ))?;
    canvas.draw(&Circle::new((1380, 50), 13, CENTRE.filled()))?;
    canvas.draw(&Text::new(name, (1410, 36), font))?;
    Ok(canvas.present()?)
}

/// Points along the geodesic, closer together near its start, where the picture is largest.
fn geodesic(data: &Data, from: [f64; 2], to: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
    let (ball, mut step) = (data.ball, [0.0; 2]);
    ball.log(&from, &to, &mut step);
    (0..SEGMENTS).map(move |i| {
        let (fraction, mut on_the_way) = ((f64::from(i) / f64::from(SEGMENTS)).powi(2), [0.0; 2]);
        ball.exp(&from, &step.map(|component| fraction * component), &mut on_the_way);
        on_the_way
    })
}
