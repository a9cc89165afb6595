//! The best few subsets of a search.

/// A subset, and how good it is.
#[derive(Debug, Clone, Default)]
pub struct Candidate {
    pub objective: f64,
    /// Ascending.
    pub rows: Vec<usize>,
}

/// The subsets of least objective, best first. They are offered in the order of their starts, and
/// one that repeats an objective is taken to repeat the subset.
#[derive(Debug)]
pub struct Shortlist {
    candidates: Vec<Candidate>,
    capacity: usize,
    /// The buffer of the candidate last evicted, for the next one to reuse.
    spare: Vec<usize>,
}

impl Shortlist {
    pub fn new(capacity: usize) -> Self {
        Self { candidates: Vec::with_capacity(capacity + 1), capacity, spare: Vec::new() }
    }

    /// The objective above which no subset is taken.
    pub fn cutoff(&self) -> f64 {
        self.candidates.get(self.capacity - 1).map_or(f64::INFINITY, |last| last.objective)
    }

    /// Considers a subset, and has `list` write out its rows only if it stands a chance.
    #[inline]
    pub fn offer(&mut self, objective: f64, list: impl FnOnce(&mut Vec<usize>)) {
        // No short circuits: which test rejects a start is unpredictable, and one branch on the
        // combined result is mispredicted less often than several.
        let repeats =
            self.candidates.iter().fold(false, |any, old| any | (old.objective == objective));
        if repeats | (objective > self.cutoff()) {
            return;
        }
        let mut rows = std::mem::take(&mut self.spare);
        rows.clear();
        list(&mut rows);
        let place = self.candidates.partition_point(|old| old.objective < objective);
        self.candidates.insert(place, Candidate { objective, rows });
        if self.candidates.len() > self.capacity {
            self.spare = self.candidates.pop().unwrap_or_default().rows;
        }
    }

    /// The best of several lists, which are in the order of their starts.
    pub fn merge(lists: Vec<Self>) -> Vec<Candidate> {
        let mut lists = lists.into_iter();
        let Some(mut merged) = lists.next() else { return Vec::new() };
        for candidate in lists.flat_map(|list| list.candidates) {
            merged.offer(candidate.objective, |rows| *rows = candidate.rows);
        }
        merged.candidates
    }
}
