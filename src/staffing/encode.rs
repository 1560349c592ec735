//! One part of the puzzle as a SAT problem, with the timing's conflicts added as they are found.

use super::assign::{Assignment, Group, Tie, rivals};
use super::timing::{Choice, Timing};
use super::{TimeGap, cliques, greedy};
use crate::budget::{Budget, InternalFault, Undecided};
use crate::policy::Users;
use crate::program::UserId;
use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// The most literals in one problem, which keeps it within a few hundred megabytes.
const MOST_LITERALS: usize = 12_000_000;
/// What one decision of the solver costs.
const DECISION: usize = 60;

/// Classes of users that no set given here tells apart. Users in none of the sets are left out.
pub fn classes<'a>(users: usize, sets: impl Iterator<Item = &'a FixedBitSet>) -> Vec<Vec<UserId>> {
    let (mut class_of, mut count) = (vec![0usize; users], 0);
    for set in sets {
        let mut split: FxHashMap<usize, usize> = FxHashMap::default();
        for user in set.ones() {
            class_of[user] = *split.entry(class_of[user]).or_insert_with(|| {
                count += 1;
                count
            });
        }
    }
    let mut members: Vec<UserId> =
        (0..users).filter(|&user| class_of[user] != 0).map(UserId::new).collect();
    members.sort_by_key(|&user| class_of[user.index()]);
    let mut classes: Vec<Vec<UserId>> = members
        .chunk_by(|&a, &b| class_of[a.index()] == class_of[b.index()])
        .map(<[UserId]>::to_vec)
        .collect();
    classes.sort();
    classes
}

struct Meter<'a>(&'a Budget);

impl Callbacks for Meter<'_> {
    fn stop(&self) -> bool {
        self.0.spend(DECISION).is_err()
    }
}

struct Encoding<'a> {
    solver: Solver<Meter<'a>>,
    budget: &'a Budget,
    literals: usize,
    /// For each group, the users on offer, sorted, and whether each is taken.
    seats: Vec<Vec<(UserId, Lit)>>,
    choices: FxHashMap<Choice, Lit>,
}

/// A user for each group and the gaps that this needs, or else some groups that cannot all have one.
pub fn solve(
    groups: &[&Group],
    ties: &[Tie],
    timing: &mut Timing,
    budget: &Budget,
) -> Result<Result<Assignment<UserId>, Vec<usize>>, Undecided> {
    let apart = cliques::apart(groups.len(), ties, budget)?;
    if let Some(users) = greedy::colour(groups, ties, budget)? {
        return Ok(Ok((users, Vec::new())));
    }
    let cliques = cliques::cliques(&apart, budget)?;
    for clique in &cliques {
        if !cliques::has_enough_users(clique, groups, budget)? {
            return Ok(Err(clique.clone()));
        }
    }
    let solver = Solver::new(SolverOpts::default(), Meter(budget));
    let mut encoding = Encoding {
        solver,
        budget,
        literals: 0,
        seats: vec![Vec::new(); groups.len()],
        choices: FxHashMap::default(),
    };
    encoding.offer_seats(groups, ties, &cliques::search_order(&apart, &cliques[0]), timing)?;
    encoding.add_ties(ties)?;
    for (index, group) in groups.iter().enumerate().filter(|(_, group)| group.domain.has_hours()) {
        for (user, seat) in encoding.seats[index].clone() {
            for &task in &group.tasks {
                let hours = encoding.choice(timing.hours(task, user));
                encoding.clause(vec![!seat, hours])?;
            }
        }
    }

    while let Some(users) = encoding.next_model()? {
        let applies =
            |tie: &&Tie| (users[tie.ends[0]] == users[tie.ends[1]]) == (tie.users == Users::Same);
        let taken = |gap: &&TimeGap| {
            encoding.solver.value_lit(encoding.choices[&Choice::Gap(**gap)]) == lbool::TRUE
        };
        let mut gaps: Vec<TimeGap> = ties
            .iter()
            .filter(applies)
            .filter_map(|tie| tie.gaps.iter().find(taken).copied())
            .collect();
        gaps.sort_unstable();
        gaps.dedup();
        let mut choices: Vec<Choice> = gaps.iter().copied().map(Choice::Gap).collect();
        for (group, &user) in
            groups.iter().zip(&users).filter(|(group, _)| group.domain.has_hours())
        {
            choices.extend(group.tasks.iter().map(|&task| timing.hours(task, user)));
        }
        let conflicts = timing.conflicts(choices)?;
        if conflicts.is_empty() {
            return Ok(Ok((users, gaps)));
        }
        for conflict in conflicts {
            encoding.clause(conflict.iter().map(|choice| !encoding.choices[choice]).collect())?;
        }
    }
    Ok(Err((0..groups.len()).collect()))
}

impl Encoding<'_> {
    fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    fn choice(&mut self, choice: Choice) -> Lit {
        *self.choices.entry(choice).or_insert_with(|| Lit::new(self.solver.new_var_default(), true))
    }

    fn clause(&mut self, mut literals: Vec<Lit>) -> Result<(), Undecided> {
        self.charge(literals.len())?;
        self.solver.add_clause_reuse(&mut literals);
        Ok(())
    }

    fn charge(&mut self, literals: usize) -> Result<(), Undecided> {
        self.literals += literals;
        if self.literals > MOST_LITERALS {
            return Err(Undecided::TooLarge);
        }
        self.budget.spend(literals)
    }

    /// Gives each group a variable for each user that it may need.
    ///
    /// Users whom no group tells apart are one class, whose members are taken strictly in turn,
    /// so the solver never tries a plan again with two of them swapped.
    fn offer_seats(
        &mut self,
        groups: &[&Group],
        ties: &[Tie],
        order: &[usize],
        timing: &Timing,
    ) -> Result<(), Undecided> {
        let setting = timing.problem.setting;
        let timed_tasks =
            groups.iter().filter(|group| group.domain.has_hours()).flat_map(|group| &group.tasks);
        let roles = timed_tasks
            .flat_map(|&task| &setting.people.team(setting.workflow.task(task).team).roles)
            .map(|&role| &setting.people.role(role).members);
        let mut seen = rustc_hash::FxHashSet::default();
        let sets: Vec<&FixedBitSet> = groups
            .iter()
            .map(|group| &*group.domain.allowed)
            .chain(roles)
            .filter(|&set| seen.insert(std::ptr::from_ref(set)))
            .collect();
        self.budget.spend(
            sets.iter().map(|set| set.count_ones(..)).sum::<usize>()
                + setting.people.users.len() / 8,
        )?;
        // Where sharing a user never helps, one more member than any group has rivals is enough.
        let enough = match ties.iter().any(|tie| tie.users == Users::Others) {
            true => groups.len(),
            false => rivals(groups.len(), ties).iter().map(Vec::len).max().unwrap_or(0) + 1,
        };
        for class in classes(setting.people.users.len(), sets.into_iter()) {
            self.budget.spend(order.len() / 8)?;
            // For each member, whether some group so far has taken them.
            let mut taken: Vec<Lit> = Vec::new();
            for &group in order
                .iter()
                .filter(|&&group| groups[group].domain.allowed.contains(class[0].index()))
            {
                let before = taken.clone();
                for (rank, &user) in class.iter().enumerate().take(enough.min(before.len() + 1)) {
                    let seat = self.variable();
                    self.charge(8)?;
                    self.seats[group].push((user, seat));
                    if rank > 0 {
                        self.clause(vec![!seat, before[rank - 1]])?;
                    }
                    if rank == before.len() {
                        taken.push(seat);
                    } else if rank + 1 < class.len() {
                        taken[rank] = self.variable();
                        self.clause(vec![!taken[rank], before[rank], seat])?;
                    }
                }
            }
        }
        for group in 0..groups.len() {
            self.seats[group].sort_unstable_by_key(|&(user, _)| user);
            self.clause(self.seats[group].iter().map(|&(_, seat)| seat).collect())?;
        }
        Ok(())
    }

    fn seat(&self, group: usize, user: UserId) -> Option<Lit> {
        let seats = &self.seats[group];
        seats.binary_search_by_key(&user, |&(user, _)| user).ok().map(|index| seats[index].1)
    }

    /// A group may hold several seats, any of which will do, unless a tie needs to know that two differ.
    fn add_ties(&mut self, ties: &[Tie]) -> Result<(), Undecided> {
        let mut single = vec![false; self.seats.len()];
        for pair in ties.chunk_by(|a, b| (a.ends, a.users) == (b.ends, b.users)) {
            let Tie { ends: [first, second], users, ref gaps } = pair[0];
            let applies = (!gaps.is_empty()).then(|| self.variable());
            self.budget.spend(self.seats[first].len())?;
            for index in 0..self.seats[first].len() {
                let (user, seat) = self.seats[first][index];
                match (users, self.seat(second, user)) {
                    (Users::Same, None) => {}
                    (Users::Same, Some(other)) => {
                        self.clause([!seat, !other].into_iter().chain(applies).collect())?
                    }
                    (Users::Others, other) => {
                        self.clause([!seat].into_iter().chain(other).chain(applies).collect())?
                    }
                }
            }
            if users == Users::Others && !std::mem::replace(&mut single[second], true) {
                self.at_most_one(second)?;
            }
            for tie in pair.iter().filter(|_| applies.is_some()) {
                let gaps: Vec<Lit> =
                    tie.gaps.iter().map(|&gap| self.choice(Choice::Gap(gap))).collect();
                self.clause(applies.map(|applies| !applies).into_iter().chain(gaps).collect())?;
            }
        }
        Ok(())
    }

    fn at_most_one(&mut self, group: usize) -> Result<(), Undecided> {
        let mut earlier: Option<Lit> = None;
        for (_, seat) in self.seats[group].clone() {
            let so_far = self.variable();
            self.clause(vec![!seat, so_far])?;
            if let Some(earlier) = earlier.replace(so_far) {
                self.clause(vec![!earlier, so_far])?;
                self.clause(vec![!earlier, !seat])?;
            }
        }
        Ok(())
    }

    fn next_model(&mut self) -> Result<Option<Vec<UserId>>, Undecided> {
        match self.solver.solve_limited(&[]) {
            answer if answer == lbool::FALSE => Ok(None),
            answer if answer == lbool::TRUE => {
                let taken = |seats: &Vec<(UserId, Lit)>| {
                    seats
                        .iter()
                        .find(|&&(_, seat)| self.solver.value_lit(seat) == lbool::TRUE)
                        .map(|&(user, _)| user)
                };
                let users: Option<Vec<UserId>> = self.seats.iter().map(taken).collect();
                Ok(Some(users.ok_or(InternalFault("the solver left a task without a user"))?))
            }
            _ => {
                self.budget.spend(DECISION)?;
                Err(InternalFault("the solver gave up with steps to spare").into())
            }
        }
    }
}
