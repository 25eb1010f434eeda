//! The Brownian bridge, which gives a path's broad shape to the first and best dimensions.

use std::collections::VecDeque;

/// For each draw after the first, which sets the end: the time that it sets.
pub(super) struct Bridge(Vec<Point>);

struct Point {
    /// The nearest times that are already set, and between them its own.
    times: [usize; 3],
    right_weight: f64,
    deviation: f64,
}

impl Bridge {
    pub fn new(steps: usize) -> Self {
        let (mut points, mut gaps) = (Vec::new(), VecDeque::from([(0, steps)]));
        while let Some((left, right)) = gaps.pop_front() {
            let middle = usize::midpoint(left, right);
            if middle > left {
                let right_weight = (middle - left) as f64 / (right - left) as f64;
                let deviation = (right_weight * (right - middle) as f64).sqrt();
                points.push(Point { times: [left, middle, right], right_weight, deviation });
                gaps.extend([(left, middle), (middle, right)]);
            }
        }
        Self(points)
    }

    /// Replaces draws that lie `stride` apart by the increments of their path, in steps of 1.
    pub fn build(&self, normals: &mut [f64], stride: usize) {
        let steps = self.0.len() + 1;
        let mut path = vec![0.0; steps + 1];
        path[steps] = (steps as f64).sqrt() * normals[0];
        for (point, normal) in self.0.iter().zip(normals.iter().step_by(stride).skip(1)) {
            let [left, middle, right] = point.times;
            path[middle] = path[left]
                + point.right_weight * (path[right] - path[left])
                + point.deviation * normal;
        }
        normals
            .iter_mut()
            .step_by(stride)
            .zip(path.windows(2))
            .for_each(|(normal, pair)| *normal = pair[1] - pair[0]);
    }
}

#[cfg(test)]
mod tests {
    use super::Bridge;

    #[test]
    fn it_is_a_rotation_whose_first_draw_sets_the_end() {
        for steps in [1, 2, 7, 12] {
            let column = |draw| {
                let mut normals: Vec<f64> = (0..steps).map(|k| f64::from(k == draw)).collect();
                Bridge::new(steps).build(&mut normals, 1);
                normals
            };
            for (i, j) in (0..steps * steps).map(|k| (k / steps, k % steps)) {
                let dot: f64 = column(i).iter().zip(column(j)).map(|(a, b)| a * b).sum();
                assert!((dot - f64::from(i == j)).abs() < 1e-14);
            }
            assert!((column(0).iter().sum::<f64>() - (steps as f64).sqrt()).abs() < 1e-14);
        }
    }
}
