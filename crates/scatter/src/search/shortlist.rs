//! The best few subsets of a search.

/// A subset, and the start that led to it.
#[derive(Debug, Clone, Default)]
pub struct Candidate {
    pub objective: f64,
    pub start: usize,
    /// Ascending.
    pub rows: Vec<usize>,
}

impl Candidate {
    fn beats(&self, other: &Self) -> bool {
        (self.objective, self.start) < (other.objective, other.start)
    }
}

/// The distinct subsets of least objective, best first, whatever the order in which they came.
#[derive(Debug)]
pub struct Shortlist {
    pub candidates: Vec<Candidate>,
    capacity: usize,
    spare: Vec<usize>,
}

impl Shortlist {
    pub fn new(capacity: usize) -> Self {
        Self { candidates: Vec::with_capacity(capacity + 1), capacity, spare: Vec::new() }
    }

    /// The objective above which no subset is taken.
    pub fn bar(&self) -> f64 {
        self.candidates.get(self.capacity - 1).map_or(f64::INFINITY, |last| last.objective)
    }

    /// Considers a subset, and has `list` write out its rows only if it stands a chance.
    pub fn offer(&mut self, objective: f64, start: usize, list: impl FnOnce(&mut Vec<usize>)) {
        if objective > self.bar() {
            return;
        }
        let mut rows = std::mem::take(&mut self.spare);
        rows.clear();
        list(&mut rows);
        self.insert(Candidate { objective, start, rows });
    }

    fn insert(&mut self, new: Candidate) {
        let is_same = |old: &Candidate| old.rows == new.rows;
        if let Some(place) = self.candidates.iter().position(is_same) {
            if !new.beats(&self.candidates[place]) {
                self.spare = new.rows;
                return;
            }
            self.spare = self.candidates.remove(place).rows;
        }
        self.candidates.insert(self.candidates.partition_point(|old| old.beats(&new)), new);
        if self.candidates.len() > self.capacity {
            self.spare = self.candidates.pop().unwrap_or_default().rows;
        }
    }

    /// The best of several lists.
    pub fn merge(lists: Vec<Self>) -> Vec<Candidate> {
        let merged = lists.into_iter().reduce(|mut merged, list| {
            list.candidates.into_iter().for_each(|candidate| merged.insert(candidate));
            merged
        });
        merged.map(|list| list.candidates).unwrap_or_default()
    }
}
