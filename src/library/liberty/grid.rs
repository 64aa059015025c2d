//! Liberty's look-up tables.

/// Two figures over two axes. They are interpolated between the points, and extrapolated past them.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// Each is strictly ascending, with two points or more. The first is a slew, and the second a load
    /// or, for a setup time, the clock's slew.
    axes: [Vec<f32>; 2],
    /// A row for each point of the first axis.
    values: Vec<[f32; 2]>,
}

/// The figures at one point, and their slopes along each axis.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub values: [f32; 2],
    pub per_slew: [f32; 2],
    pub per_load: [f32; 2],
}

impl Grid {
    /// An axis may have a single point.
    pub fn new(mut axes: [Vec<f32>; 2], value: impl Fn(usize, usize) -> [f32; 2]) -> Self {
        let [rows, columns] = axes.each_ref().map(Vec::len);
        for axis in axes.iter_mut().filter(|axis| axis.len() == 1) {
            axis.push(axis[0] + axis[0].abs() + 1.0);
        }
        let points =
            (0..axes[0].len()).flat_map(|row| (0..axes[1].len()).map(move |column| (row, column)));
        let values =
            points.map(|(row, column)| value(row.min(rows - 1), column.min(columns - 1))).collect();
        Self { axes, values }
    }

    pub fn zero() -> Self {
        Self::new([vec![0.0], vec![0.0]], |_, _| [0.0; 2])
    }

    /// `join` of the two at each point that either has.
    pub fn zip(&self, other: &Self, join: impl Fn([f32; 2], [f32; 2]) -> [f32; 2]) -> Self {
        if self.axes == other.axes {
            let values = self.values.iter().zip(&other.values).map(|(&a, &b)| join(a, b));
            return Self { axes: self.axes.clone(), values: values.collect() };
        }
        let axes = [0, 1].map(|axis| {
            let mut points = [&self.axes[axis][..], &other.axes[axis]].concat();
            points.sort_by(f32::total_cmp);
            points.dedup_by(|next, last| *next - *last <= 1e-4 * last.abs());
            points
        });
        Self::new(axes.clone(), |row, column| {
            let [a, b] = [self, other].map(|grid| grid.at(axes[0][row], axes[1][column]).values);
            join(a, b)
        })
    }

    /// `new` of the reading and the load, at each point.
    pub fn mapped(&self, new: impl Fn(Reading, f32) -> [f32; 2]) -> Self {
        Self::new(self.axes.clone(), |row, column| {
            new(self.at(self.axes[0][row], self.axes[1][column]), self.axes[1][column])
        })
    }

    #[inline(always)]
    pub fn at(&self, slew: f32, load: f32) -> Reading {
        let locate = |axis: &[f32], value: f32| {
            let at = axis[1..axis.len() - 1].iter().filter(|&&point| point <= value).count();
            let scale = (axis[at + 1] - axis[at]).recip();
            (at, (value - axis[at]) * scale, scale)
        };
        let (row, down, row_scale) = locate(&self.axes[0], slew);
        let (column, across, column_scale) = locate(&self.axes[1], load);
        let upper = &self.values[row * self.axes[1].len() + column..][..2];
        let lower = &self.values[(row + 1) * self.axes[1].len() + column..][..2];
        let mut reading = Reading { values: [0.0; 2], per_slew: [0.0; 2], per_load: [0.0; 2] };
        for at in 0..2 {
            let upper_rise = upper[1][at] - upper[0][at];
            let lower_rise = lower[1][at] - lower[0][at];
            let top = upper[0][at] + across * upper_rise;
            let bottom = lower[0][at] + across * lower_rise;
            reading.values[at] = top + down * (bottom - top);
            reading.per_slew[at] = (bottom - top) * row_scale;
            reading.per_load[at] = (upper_rise + down * (lower_rise - upper_rise)) * column_scale;
        }
        reading
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bilinear_function_is_read_exactly_inside_and_outside() {
        let function = |x: f32, y: f32| 1.0 + 2.0 * x + 3.0 * y + x * y;
        let axes = [vec![0.0, 1.0, 4.0], vec![1.0, 2.0]];
        let grid = Grid::new(axes.clone(), |x, y| [function(axes[0][x], axes[1][y]), 0.0]);
        let line = Grid::new([vec![2.0], vec![0.0, 8.0]], |_, y| [8.0 * y as f32, 0.0]);
        let both = grid.zip(&line, |a, b| [a[0], b[0]]);
        for (x, y) in [(0.5, 1.5), (3.0, 0.0), (9.0, 5.0)] {
            let Reading { values, per_slew, per_load } = both.at(x, y);
            let pairs = [
                (values[0], function(x, y)),
                (values[1], y),
                (per_slew[0], 2.0 + y),
                (per_load[0], 3.0 + x),
            ];
            assert!(pairs.iter().all(|(read, right)| (read - right).abs() < 1e-3), "{pairs:?}");
        }
    }
}
