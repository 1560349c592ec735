//! A Petri net whose transitions may also need places to be empty, and may empty some.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

pub type Marking = BTreeSet<usize>;

#[derive(Clone, Default)]
pub struct Transition {
    /// The name of the task that it stands for.
    pub task: Option<String>,
    pub takes: Vec<usize>,
    pub gives: Vec<usize>,
    pub needs_empty: Vec<usize>,
    pub empties: Vec<usize>,
}

/// It begins with a token in place 0, and has finished when it has none.
pub struct Net {
    pub transitions: Vec<Transition>,
    places: usize,
}

impl Net {
    pub fn new() -> Self {
        Self { transitions: Vec::new(), places: 1 }
    }

    pub fn place(&mut self) -> usize {
        self.places += 1;
        self.places - 1
    }

    pub fn count_places(&self) -> usize {
        self.places
    }

    pub fn add(&mut self, takes: &[usize], gives: &[usize]) -> &mut Transition {
        self.transitions.push(Transition {
            takes: takes.to_vec(),
            gives: gives.to_vec(),
            ..Transition::default()
        });
        self.transitions.last_mut().unwrap()
    }

    /// Every marking and its moves, or nothing if there are more than `most`.
    pub fn states(&self, most: usize) -> Option<States> {
        let mut by_first = vec![Vec::new(); self.places];
        for transition in &self.transitions {
            by_first[transition.takes[0]].push(transition);
        }
        let mut markings = vec![Marking::from([0])];
        let mut numbers = HashMap::from([(markings[0].clone(), 0)]);
        let mut states = States { moves: Vec::new(), finished: None, is_safe: true };
        while let Some(marking) = markings.get(states.moves.len()).cloned() {
            let mut moves = Vec::new();
            for transition in marking.iter().flat_map(|&place| &by_first[place]) {
                let has = |place: &usize| marking.contains(place);
                if !transition.takes.iter().all(has) || transition.needs_empty.iter().any(has) {
                    continue;
                }
                let mut next = marking.clone();
                next.retain(|it| {
                    !transition.takes.contains(it) && !transition.empties.contains(it)
                });
                if !transition.gives.iter().all(|&place| next.insert(place)) {
                    return Some(States { is_safe: false, ..states });
                }
                let number = *numbers.entry(next.clone()).or_insert(markings.len());
                if number == markings.len() {
                    markings.push(next);
                }
                moves.push((transition.task.clone(), number));
            }
            states.moves.push(moves);
            if markings.len() > most {
                return None;
            }
        }
        states.finished = numbers.get(&Marking::new()).copied();
        Some(states)
    }
}

pub struct States {
    moves: Vec<Vec<(Option<String>, usize)>>,
    finished: Option<usize>,
    /// No place ever gets a second token.
    is_safe: bool,
}

impl States {
    /// It is safe, and can finish from every marking.
    pub fn is_sound(&self) -> bool {
        let mut can_finish: HashSet<usize> = self.finished.into_iter().collect();
        loop {
            let before = can_finish.len();
            for (state, moves) in self.moves.iter().enumerate().rev() {
                if moves.iter().any(|(_, next)| can_finish.contains(next)) {
                    can_finish.insert(state);
                }
            }
            if can_finish.len() == before {
                return self.is_safe && before == self.moves.len();
            }
        }
    }

    /// With those that moves without a task lead to.
    fn closed(&self, mut waiting: Vec<usize>) -> BTreeSet<usize> {
        let mut all = BTreeSet::new();
        while let Some(state) = waiting.pop() {
            if all.insert(state) {
                waiting.extend(self.moves[state].iter().filter(|it| it.0.is_none()).map(|it| it.1));
            }
        }
        all
    }

    fn after(&self, states: &BTreeSet<usize>) -> BTreeMap<&str, Vec<usize>> {
        let mut after = BTreeMap::<&str, Vec<usize>>::new();
        for (task, next) in states.iter().flat_map(|&state| &self.moves[state]) {
            if let Some(task) = task {
                after.entry(task).or_default().push(*next);
            }
        }
        after
    }

    /// A whole run of at most `length` tasks that the other lacks.
    pub fn run_missing_from(&self, other: &Self, length: usize) -> Option<Vec<String>> {
        let first = (self.closed(vec![0]), other.closed(vec![0]));
        let (mut seen, mut waiting) =
            (HashSet::from([first.clone()]), VecDeque::from([(first, Vec::new())]));
        while let Some(((own, theirs), run)) = waiting.pop_front() {
            let has_finished = |net: &Self, states: &BTreeSet<usize>| {
                net.finished.is_some_and(|it| states.contains(&it))
            };
            if has_finished(self, &own) && !has_finished(other, &theirs) {
                return Some(run);
            }
            let mut their_moves = other.after(&theirs);
            for (task, next) in self.after(&own) {
                let pair =
                    (self.closed(next), other.closed(their_moves.remove(task).unwrap_or_default()));
                if run.len() < length && seen.insert(pair.clone()) {
                    waiting.push_back((pair, [&run[..], &[task.to_owned()]].concat()));
                }
            }
        }
        None
    }
}
