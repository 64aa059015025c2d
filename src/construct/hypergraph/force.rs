//! FORCE (Aloul, Markov and Sakallah): each vertex moves to the mean of its nets' centres.

use super::Hypergraph;

const ROUNDS: usize = 60;

impl Hypergraph {
    /// The order with the least total span of the nets that is reached from `start`.
    pub fn force(&self, start: &[usize]) -> Vec<usize> {
        let mut places = vec![0.0; self.vertices];
        start.iter().enumerate().for_each(|(level, &variable)| places[variable + 1] = level as f64);
        // Gates start out among what they are tied to. Their fanins come before them.
        let mut is_placed: Vec<_> =
            (0..self.vertices).map(|vertex| vertex <= self.variables).collect();
        for net in &self.nets {
            let known = net.iter().filter(|&&vertex| is_placed[vertex as usize]);
            let centre = known.clone().map(|&vertex| places[vertex as usize]).sum::<f64>()
                / known.count().max(1) as f64;
            for &vertex in net {
                if !std::mem::replace(&mut is_placed[vertex as usize], true) {
                    places[vertex as usize] = centre;
                }
            }
        }
        let mut sorted: Vec<_> = (0..self.vertices as u32).collect();
        let mut best = (f64::MAX, Vec::new());
        for _ in 0..ROUNDS {
            sorted.sort_by(|&a, &b| places[a as usize].total_cmp(&places[b as usize]));
            sorted
                .iter()
                .enumerate()
                .for_each(|(rank, &vertex)| places[vertex as usize] = rank as f64);
            let mut pulls = vec![(0.0, 0.0); self.vertices];
            let mut span = 0.0;
            for net in &self.nets {
                let at = net.iter().map(|&vertex| places[vertex as usize]);
                span += at.clone().fold(0.0, f64::max) - at.clone().fold(f64::MAX, f64::min);
                let centre = at.sum::<f64>() / net.len() as f64;
                for &vertex in net {
                    let (sum, count) = &mut pulls[vertex as usize];
                    (*sum, *count) = (*sum + centre, *count + 1.0);
                }
            }
            if span < best.0 {
                best = (span, sorted.clone());
            }
            for (place, (sum, count)) in
                places.iter_mut().zip(pulls).filter(|(_, pull)| pull.1 > 0.0)
            {
                *place = sum / count;
            }
        }
        self.variables_of(best.1)
    }
}
