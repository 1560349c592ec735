//! One part of a colouring as a SAT problem, with the scheduler's conflicts added as they are found.

use super::classes::{classes, split_by_hours};
use super::gap::TimeGap;
use super::group::{Assignment, Group, Outcome, Restriction, rivals};
use super::scheduler::{Scheduler, TimeChoice};
use crate::budget::{Budget, InternalFault, Undecided};
use crate::policy::Users;
use crate::program::UserId;
use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most literals in one problem, which keeps it within a few hundred megabytes.
const MOST_LITERALS: usize = 12_000_000;
/// What one decision of the solver costs.
const DECISION: usize = 60;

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
    choices: FxHashMap<TimeChoice, Lit>,
}

/// A user for each group. Seats are offered to the groups in `order`.
pub fn solve(
    groups: &[&Group],
    restrictions: &[Restriction],
    order: &[usize],
    scheduler: &mut Scheduler,
    budget: &Budget,
) -> Result<Outcome<UserId, usize>, Undecided> {
    let mut encoding = Encoding {
        solver: Solver::new(SolverOpts::default(), Meter(budget)),
        budget,
        literals: 0,
        seats: vec![Vec::new(); groups.len()],
        choices: FxHashMap::default(),
    };
    encoding.offer_seats(groups, restrictions, order, scheduler)?;
    encoding.add_restrictions(restrictions)?;
    encoding.add_hours(groups, scheduler)?;

    while let Some(users) = encoding.next_model()? {
        let gaps = encoding.chosen_gaps(restrictions, &users);
        let choices = scheduler.choices(groups, &users, &gaps);
        let conflicts = scheduler.conflicts(choices)?;
        if conflicts.is_empty() {
            return Ok(Outcome::Assigned(Assignment { users, gaps }));
        }
        for conflict in conflicts {
            encoding.clause(conflict.iter().map(|choice| !encoding.choices[choice]).collect())?;
        }
    }
    Ok(Outcome::Stuck((0..groups.len()).collect()))
}

impl Encoding<'_> {
    fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    fn choice(&mut self, choice: TimeChoice) -> Lit {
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
        restrictions: &[Restriction],
        order: &[usize],
        scheduler: &Scheduler,
    ) -> Result<(), Undecided> {
        let setting = scheduler.problem.setting;
        let mut is_restricted = vec![false; groups.len()];
        for group in restrictions.iter().flat_map(|restriction| restriction.pair) {
            is_restricted[group] = true;
        }
        // The other groups never compete for a user, so they have no say in who is alike.
        let (order, unrestricted): (Vec<usize>, Vec<usize>) =
            order.iter().partition(|&&group| is_restricted[group]);
        for group in unrestricted {
            for user in groups[group].candidates.allowed.ones() {
                let seat = self.variable();
                self.charge(8)?;
                self.seats[group].push((UserId::new(user), seat));
            }
        }
        let restricted = || order.iter().map(|&group| groups[group]);
        let timed_tasks = restricted()
            .filter(|group| group.candidates.hours_matter())
            .flat_map(|group| &group.tasks);
        let timed_roles = timed_tasks
            .flat_map(|&task| &setting.people.team(setting.workflow.task(task).team).roles);
        let roles = timed_roles.clone().map(|&role| &setting.people.role(role).members);
        let mut seen = rustc_hash::FxHashSet::default();
        let sets: Vec<&FixedBitSet> = restricted()
            .map(|group| &*group.candidates.allowed)
            .chain(roles)
            .filter(|&set| seen.insert(std::ptr::from_ref(set)))
            .collect();
        self.budget.spend(
            sets.iter().map(|set| set.count_ones(..)).sum::<usize>()
                + setting.people.users.len() / 8,
        )?;
        // Where sharing a user never helps, one more member than any group has rivals is enough.
        let enough = if restrictions.iter().any(|restriction| restriction.users == Users::Others) {
            groups.len()
        } else {
            rivals(groups.len(), restrictions).iter().map(Vec::len).max().unwrap_or(0) + 1
        };
        let alike = classes(setting.people.users.len(), sets.into_iter());
        for class in
            split_by_hours(alike, scheduler.problem.shifts, &timed_roles.copied().collect())
        {
            self.budget.spend(order.len() / 8)?;
            // For each member, whether some group so far has taken them.
            let mut taken: Vec<Lit> = Vec::new();
            for &group in order
                .iter()
                .filter(|&&group| groups[group].candidates.allowed.contains(class[0].index()))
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

    /// A group may hold several seats, any of which will do, unless a restriction needs to know that two differ.
    fn add_restrictions(&mut self, restrictions: &[Restriction]) -> Result<(), Undecided> {
        let mut single = vec![false; self.seats.len()];
        for alike in restrictions.chunk_by(|a, b| (a.pair, a.users) == (b.pair, b.users)) {
            let Restriction { pair: [first, second], users, ref gaps } = alike[0];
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
            if users == Users::Others && !single[second] {
                single[second] = true;
                self.at_most_one(second)?;
            }
            let Some(applies) = applies else { continue };
            for restriction in alike {
                let mut literals = vec![!applies];
                literals
                    .extend(restriction.gaps.iter().map(|&gap| self.choice(TimeChoice::Gap(gap))));
                self.clause(literals)?;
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

    /// Whoever takes a seat brings their hours to each of the group's tasks.
    fn add_hours(&mut self, groups: &[&Group], scheduler: &mut Scheduler) -> Result<(), Undecided> {
        for (index, group) in groups.iter().enumerate() {
            if !group.candidates.hours_matter() {
                continue;
            }
            for &task in &group.tasks {
                let mut seats_by_hours: BTreeMap<Lit, Vec<Lit>> = BTreeMap::new();
                for (user, seat) in self.seats[index].clone() {
                    let known = scheduler.timetables.len();
                    let hours = self.choice(scheduler.hours(task, user));
                    if !scheduler.problem.shifts.own.is_empty() {
                        self.charge(scheduler.timetables[known..].iter().map(Vec::len).sum())?;
                    }
                    self.clause(vec![!seat, hours])?;
                    seats_by_hours.entry(hours).or_default().push(seat);
                }
                // These rule out no plan, but let the solver know the hours before it knows the user.
                self.clause(seats_by_hours.keys().copied().collect())?;
                for (hours, mut seats) in seats_by_hours {
                    seats.push(!hours);
                    self.clause(seats)?;
                }
            }
        }
        Ok(())
    }

    fn is_true(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    fn next_model(&mut self) -> Result<Option<Vec<UserId>>, Undecided> {
        let answer = self.solver.solve_limited(&[]);
        if answer == lbool::FALSE {
            return Ok(None);
        }
        if answer != lbool::TRUE {
            self.budget.spend(DECISION)?;
            return Err(InternalFault("the solver gave up with steps to spare").into());
        }
        let mut users = Vec::with_capacity(self.seats.len());
        for seats in &self.seats {
            let taken = seats.iter().find(|&&(_, seat)| self.is_true(seat));
            let &(user, _) = taken.ok_or(InternalFault("the solver left a task without a user"))?;
            users.push(user);
        }
        Ok(Some(users))
    }

    /// The model's gap for each restriction that applies to these users.
    fn chosen_gaps(&self, restrictions: &[Restriction], users: &[UserId]) -> Vec<TimeGap> {
        let mut gaps = Vec::new();
        for restriction in restrictions {
            if (users[restriction.pair[0]] == users[restriction.pair[1]])
                == (restriction.users == Users::Same)
            {
                let is_chosen = |gap: &TimeGap| self.is_true(self.choices[&TimeChoice::Gap(*gap)]);
                gaps.extend(restriction.gaps.iter().copied().find(is_chosen));
            }
        }
        gaps.sort_unstable();
        gaps.dedup();
        gaps
    }
}
