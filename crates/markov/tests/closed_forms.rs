//! Each solver against closed forms. Every error must cover the true one.

use fastrand::Rng;
use rewnet_markov::{
    Chain, Endless, Estimate, Horizon, Rows, StateId, Unsolved, eliminate_vanishing,
    long_run_means, probabilities_of_reaching_by, probability_of_reaching, time_to_reach,
    transient_means,
};

const TOLERANCE: f64 = 1e-6;
const FIRST: &[(StateId, f64)] = &[(0, 1.0)];

fn chain(states: usize, steps: impl Fn(usize) -> Vec<(usize, f64)>) -> Chain {
    let mut rows = Rows::with_capacity(states, 0);
    for state in 0..states {
        let steps = steps(state).into_iter().filter(|&(_, rate)| rate > 0.0);
        rows.push(&mut Vec::from_iter(steps.map(|(target, rate)| (target as StateId, rate))));
    }
    rows.finish()
}

fn of_edges(states: usize, edges: &[(usize, usize, f64)]) -> Chain {
    chain(states, |state| {
        let own = edges.iter().filter(|&&(source, ..)| source == state);
        own.map(|&(_, target, rate)| (target, rate)).collect()
    })
}

/// A queue with room for so many jobs.
fn queue(room: usize, arrival: f64, service: f64) -> Chain {
    chain(room + 1, |jobs| {
        let arrives = (jobs < room).then_some((jobs + 1, arrival));
        arrives.into_iter().chain(jobs.checked_sub(1).map(|fewer| (fewer, service))).collect()
    })
}

/// Machines that fail and are mended each on its own. Bit `i` of a state is set while `i` is down.
fn machines(rates: &[(f64, f64)]) -> Chain {
    chain(1 << rates.len(), |state| {
        let flip = |(bit, &(fail, mend)): (usize, &(f64, f64))| {
            (state ^ 1 << bit, if state >> bit & 1 == 0 { fail } else { mend })
        };
        rates.iter().enumerate().map(flip).collect()
    })
}

fn only(chain: &Chain, state: usize) -> Vec<bool> {
    (0..chain.states()).map(|own| own == state).collect()
}

fn ones(holds: &[bool]) -> Vec<f64> {
    holds.iter().map(|&holds| f64::from(u8::from(holds))).collect()
}

#[track_caller]
fn assert_covers(found: Result<Estimate, Unsolved>, expected: f64) {
    let Estimate { value, error, .. } = found.unwrap();
    // The closed form is rounded too.
    assert!((value - expected).abs() <= error + 1e-12 * expected.abs(), "{found:?} {expected:e}");
    assert!(error <= TOLERANCE * value.abs(), "{found:?}");
}

fn long_run_mean(
    chain: &Chain,
    start: &[(StateId, f64)],
    reward: &[f64],
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    long_run_means(chain, start, &[reward], tolerance)[0]
}

fn on_threads<T: Send>(threads: usize, solve: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(solve)
}

/// The probability of a count in a Poisson distribution.
fn poisson(mean: f64, count: i32) -> f64 {
    (1..=count).fold((-mean).exp(), |product, at| product * mean / f64::from(at))
}

#[test]
fn a_queue_is_full_as_often_as_the_formula_says() {
    for (room, load) in
        [(1, 1.0 / 3.0), (5, 0.8f64), (40, 0.5), (30, 3.0), (200, 0.5), (20_000, 0.9995)]
    {
        let queue = queue(room, load, 1.0);
        let full = load.powi(room as i32) * (1.0 - load) / (1.0 - load.powi(room as i32 + 1));
        let found = long_run_mean(&queue, FIRST, &ones(&only(&queue, room)), TOLERANCE).unwrap();
        assert!((found.value - full).abs() <= found.error + 1e-11 * full, "{found:?} {full}");
    }
}

#[test]
fn rare_faults_beside_fast_repairs_in_a_chain_too_wide_to_eliminate() {
    let mut rng = Rng::with_seed(1);
    let mut rates = Vec::from_iter((0..10).map(|_| (0.1 + rng.f64(), 0.1 + rng.f64())));
    rates.extend([(1e-6, 1.0), (1e-7, 1e-5)]);
    let chain = machines(&rates);
    let down = |machine: usize| rates[machine].0 / (rates[machine].0 + rates[machine].1);
    for machines in [&[0][..], &[11], &[10, 11], &[3, 10]] {
        let are_down = |state: usize| machines.iter().all(|machine| state >> machine & 1 == 1);
        let reward = ones(&Vec::from_iter((0..chain.states()).map(are_down)));
        let expected = machines.iter().map(|&machine| down(machine)).product();
        assert_covers(long_run_mean(&chain, FIRST, &reward, TOLERANCE), expected);
    }
    let is_down = Vec::from_iter((0..chain.states()).map(|state| state >> 11 == 1));
    assert_covers(time_to_reach(&chain, FIRST, &is_down, TOLERANCE), 1e7);
}

#[test]
fn the_digits_are_the_same_on_any_number_of_threads() {
    let chain = machines(&Vec::from_iter((1..=14).map(|at| (f64::from(at) / 7.0, 1.0))));
    let reward = Vec::from_iter((0..chain.states()).map(|state| f64::from(state.count_ones())));
    let solve = |threads| on_threads(threads, || long_run_mean(&chain, FIRST, &reward, TOLERANCE));
    assert_eq!(solve(1), solve(3));
    assert_covers(solve(2), (1..=14).map(|at| f64::from(at) / f64::from(at + 7)).sum());
}

#[test]
fn bottom_components_count_by_how_likely_they_are() {
    // From 0 and 1 the chain ends in the cycle of 2 and 3, or with the odds 1e-7 to 1 in state 4.
    let edges = [(0, 1, 5.0), (1, 0, 5.0), (1, 2, 1e-3), (1, 4, 1e-10), (2, 3, 1.0), (3, 2, 3.0)];
    let (chain, rare) = (of_edges(5, &edges), 1e-7 / (1.0 + 1e-7));
    let mean = |reward: [f64; 5]| long_run_mean(&chain, FIRST, &reward, TOLERANCE);
    assert_covers(mean([9.0, 9.0, 0.0, 4.0, 2.0]), 1.0 - rare + 2.0 * rare);
    assert_covers(mean([9.0, 9.0, 0.0, 0.0, 1.0]), rare);
    assert_covers(mean([9.0, 9.0, 0.0, 0.0, 0.0]), 0.0);
    assert_covers(probability_of_reaching(&chain, FIRST, &only(&chain, 4), TOLERANCE), rare);
    assert_covers(probability_of_reaching(&chain, FIRST, &only(&chain, 1), TOLERANCE), 1.0);
    assert_covers(probability_of_reaching(&chain, &[(2, 1.0)], &only(&chain, 4), TOLERANCE), 0.0);
    let never_sure = time_to_reach(&chain, FIRST, &only(&chain, 2), TOLERANCE).unwrap();
    assert_eq!(never_sure.value, f64::INFINITY);
    assert_covers(time_to_reach(&chain, FIRST, &only(&chain, 0), TOLERANCE), 0.0);
}

#[test]
fn a_mean_of_both_signs_may_be_zero() {
    let chain = of_edges(2, &[(0, 1, 0.3), (1, 0, 0.1)]);
    let Estimate { value, error, .. } =
        long_run_mean(&chain, FIRST, &[3.0, -1.0], TOLERANCE).unwrap();
    assert!(value.abs() <= error + 1e-15 && error < 1e-11);
}

#[test]
fn a_time_to_overflow_may_be_astronomical() {
    for room in [1, 10, 23, 40, 55, 70, 80, 200] {
        let queue = queue(room, 0.5, 1.0);
        let expected = (1..=room).map(|jobs| 2.0 * (2f64.powi(jobs as i32) - 1.0)).sum();
        let found = time_to_reach(&queue, FIRST, &only(&queue, room), TOLERANCE);
        assert!(found.unwrap().is_bound || room > 55);
        assert_covers(found, expected);
    }
}

#[test]
fn a_long_queue_is_crowded_at_either_end() {
    let (room, jobs) = (5_000, Vec::from_iter((0..=5_000).map(f64::from)));
    assert_covers(long_run_mean(&queue(room, 1.0, 2.0), FIRST, &jobs, TOLERANCE), 1.0);
    assert_covers(long_run_mean(&queue(room, 2.0, 1.0), FIRST, &jobs, TOLERANCE), 4_999.0);
}

#[test]
fn states_beyond_the_goal_do_not_count() {
    // From the far end of this queue, the way back takes longer than a number can tell.
    let queue = queue(3_000, 2.0, 1.0);
    assert_covers(time_to_reach(&queue, FIRST, &only(&queue, 2), TOLERANCE), 0.5 + 0.75);
}

/// A closed ring of three servers. The state is the jobs at the first two.
#[test]
fn long_queues_in_a_ring() {
    let jobs = 220;
    let states = Vec::from_iter((0..=jobs).flat_map(|a| (0..=jobs - a).map(move |b| (a, b))));
    let number = |state: (i32, i32)| states.binary_search(&state).ok();
    for rates in [[1.0, 1.0, 1.0f64], [1.3, 1.0, 1.01]] {
        let ring = chain(states.len(), |state| {
            let (a, b) = states[state];
            let steps = [(a - 1, b + 1), (a, b - 1), (a + 1, b)].into_iter().zip(rates);
            steps.filter_map(|(next, rate)| Some((number(next)?, rate))).collect()
        });
        // Gordon and Newell's product form.
        let weight = |&(a, b): &(i32, i32)| {
            rates[0].powi(-a) * rates[1].powi(-b) * rates[2].powi(a + b - jobs)
        };
        let total: f64 = states.iter().map(weight).sum();
        let expected: f64 = states.iter().map(|own| weight(own) * f64::from(own.1) / total).sum();
        let second = Vec::from_iter(states.iter().map(|&(_, b)| f64::from(b)));
        assert_covers(long_run_mean(&ring, FIRST, &second, TOLERANCE), expected);
    }
}

#[test]
fn every_scale_of_time_from_one_to_ten_million() {
    let scale = |machine: i32| 1e-7f64.powf(f64::from(machine) / 12.0);
    let rates = Vec::from_iter((0..=12).map(|own| (scale(own), scale(own) * f64::from(2 + own))));
    let chain = machines(&rates);
    let are_down = |all: usize| Vec::from_iter((0..chain.states()).map(|own| own & all == all));
    let (last, three) = (are_down(1 << 12), ones(&are_down(1 | 1 << 6 | 1 << 12)));
    let solve = |threads| {
        on_threads(threads, || long_run_means(&chain, FIRST, &[&ones(&last), &three], TOLERANCE))
    };
    let found = solve(1);
    assert_eq!(found, solve(3));
    assert_covers(found[0], 1.0 / 15.0);
    assert_covers(found[1], 1.0 / (3.0 * 9.0 * 15.0));
    assert_covers(time_to_reach(&chain, FIRST, &last, TOLERANCE), 1e7);

    let times = Vec::from_iter((1..=100).map(|at| 1e5 * f64::from(at)));
    let found = probabilities_of_reaching_by(&chain, FIRST, &last, &times, TOLERANCE);
    for (found, time) in found.into_iter().zip(times) {
        assert_covers(found, -(-1e-7 * time).exp_m1());
    }
}

#[test]
fn a_few_states_are_left_far_more_slowly_than_all_others() {
    // The steps are three permutations, so all states are visited equally often.
    let (states, mut rng) = (3_000, Rng::with_seed(2));
    let orders = [(); 2].map(|()| {
        let mut order = Vec::from_iter(0..states);
        rng.shuffle(&mut order);
        order
    });
    let stay = |state: usize| if state % 10 == 3 { 1e9 } else { 1.0 };
    let chain = chain(states, |own| {
        let targets = [(own + 1) % states, orders[0][own], orders[1][own]];
        targets.map(|target| (target, 1.0 / stay(own))).into()
    });
    let total: f64 = (0..states).map(stay).sum();
    for state in [3, 8] {
        let found = long_run_mean(&chain, FIRST, &ones(&only(&chain, state)), TOLERANCE);
        assert_covers(found, stay(state) / total);
    }
}

#[test]
fn a_sweep_in_waves_gives_the_digits_of_one_thread() {
    // Layers that lead only to the next one, and the last back to the first, are wide waves.
    let (width, layers) = (5_000, 4);
    let chain = chain(width * layers, |state| {
        let (layer, own) = (state / width, state % width);
        let next = |step: usize| (layer + 1) % layers * width + (3 * own + step) % width;
        (0..3).map(|step| (next(step), (1 + layer) as f64 * (1 + step) as f64)).collect()
    });
    let in_first = ones(&Vec::from_iter((0..chain.states()).map(|state| state < width)));
    let solve =
        |threads| on_threads(threads, || long_run_mean(&chain, FIRST, &in_first, TOLERANCE));
    assert_eq!(solve(1), solve(3));
    assert_covers(solve(2), 12.0 / 25.0);
}

#[test]
fn a_slow_cycle_still_oscillates_beside_fast_work() {
    // The phase goes round at the rate 1e-6, so it is a Poisson count modulo the phases.
    let phases = 12;
    let chain = chain(2 * phases, |own| vec![(own ^ 1, 3.0), ((own + 2) % (2 * phases), 1e-6)]);
    let is_first = ones(&Vec::from_iter((0..2 * phases).map(|state| state < 2)));
    let means = [4.0, 12.0, 19.0, 36.0f64];
    let horizons = means.map(|mean| Horizon::At(1e6 * mean));
    let found = transient_means(&chain, FIRST, &is_first, &horizons, TOLERANCE);
    for (found, mean) in found.into_iter().zip(means) {
        assert_covers(found, (0..200).step_by(phases).map(|count| poisson(mean, count)).sum());
    }
}

#[test]
fn a_gambler_is_ruined_as_the_formula_says() {
    for (goal, odds) in [(30, 2f64), (300, 2.0)] {
        let chain = chain(goal + 1, |own| match own % goal {
            0 => Vec::new(),
            _ => vec![(own + 1, 1.0), (own - 1, odds)],
        });
        let wins = |from: i32| (odds.powi(from) - 1.0) / (odds.powi(goal as i32) - 1.0);
        let found =
            probability_of_reaching(&chain, &[(1, 0.5), (3, 0.5)], &only(&chain, goal), TOLERANCE);
        assert_covers(found, (wins(1) + wins(3)) / 2.0);
    }
}

#[test]
fn one_machine_at_and_up_to_many_times() {
    for (fail, mend) in [(0.3, 1.1), (1e-7, 2.0)] {
        let (chain, sum) = (machines(&[(fail, mend)]), fail + mend);
        let times = [0.0, 0.01, 1.0, 7.5, 1e3, 1e7, 1e12];
        let horizons = [times.map(Horizon::At), times.map(Horizon::UpTo)].concat();
        let found = transient_means(&chain, FIRST, &[0.0, 1.0], &horizons, TOLERANCE);
        for (found, horizon) in found.into_iter().zip(horizons) {
            let expected = match horizon {
                Horizon::At(time) => -(-sum * time).exp_m1(),
                Horizon::UpTo(time) => time + (-sum * time).exp_m1() / sum,
            };
            assert!(found.unwrap().is_bound);
            assert_covers(found, fail / sum * expected);
        }
    }
}

#[test]
fn a_far_goal_is_reached_early_with_a_tiny_probability() {
    let (stages, time) = (25, 0.5f64);
    let line = queue(stages, 1.0, 0.0);
    let found =
        probabilities_of_reaching_by(&line, FIRST, &only(&line, stages), &[time], TOLERANCE);
    assert_covers(found[0], (25..60).map(|count| poisson(time, count)).sum());
}

#[test]
fn a_slow_fault_beside_fast_work_over_a_long_time() {
    let chain = machines(&[(3.0, 5.0), (2.0, 1.0), (1e-7, 0.0)]);
    let is_down = Vec::from_iter((0..8).map(|state| state >= 4));
    let times = [1e3, 1e6, 1e7, 1e8];
    let found = probabilities_of_reaching_by(&chain, FIRST, &is_down, &times, TOLERANCE);
    for (found, time) in found.into_iter().zip(times) {
        assert_eq!(found.unwrap().is_bound, time < 1e6);
        assert_covers(found, -(-1e-7 * time).exp_m1());
    }
    let is_up = ones(&Vec::from_iter(is_down.iter().map(|is_down| !is_down)));
    let horizons = [Horizon::At(1.6e8), Horizon::UpTo(2e7)];
    let found = transient_means(&chain, FIRST, &is_up, &horizons, TOLERANCE);
    assert_covers(found[0], (-16f64).exp());
    assert_covers(found[1], -1e7 * (-2f64).exp_m1());
}

#[test]
fn more_distinct_rates_than_codes() {
    let states = 70_000;
    let line = chain(states + 1, |own| {
        Vec::from_iter((own < states).then_some((own + 1, 1.0 + own as f64)))
    });
    let harmonic = (1..=states).rev().map(|at| 1.0 / at as f64).sum();
    assert_covers(time_to_reach(&line, FIRST, &only(&line, states), TOLERANCE), harmonic);
}

#[test]
fn vanishing_states_pass_on_their_probabilities_and_flows() {
    // The vanishing states 0, 1 and 2 are a walk to the left with the weight 1, and to the right
    // with 2. It ends in the tangible state 3 on the left, or 4 on the right.
    let walk = [(0, 3, 1.0), (0, 1, 2.0), (1, 0, 1.0), (1, 2, 2.0), (2, 1, 1.0), (2, 4, 2.0)];
    let chain = of_edges(5, &[&walk[..], &[(3, 1, 10.0), (4, 3, 7.0)]].concat());
    let is_vanishing = [true, true, true, false, false];
    let every_step = vec![3.0, 3.0, 3.0, 10.0, 7.0];
    let found = eliminate_vanishing(chain, &is_vanishing, vec![every_step]).unwrap();
    let is_near = |a: f64, b: f64| (a - b).abs() < 1e-13;
    assert_eq!(found.states, [3, 4]);
    assert!(is_near(found.start[0].1, 7.0 / 15.0) && is_near(found.start[1].1, 8.0 / 15.0));
    assert!(is_near(found.chain.exit_rate(0), 10.0 * 0.8));
    // From the middle, each two steps end the walk with the probability 5/9.
    assert!(is_near(found.flows[0][0], 10.0 * (1.0 + 2.0 * 9.0 / 5.0)) && found.flows[0][1] == 7.0);

    let trap = of_edges(4, &[(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0), (3, 2, 1.0)]);
    let endless = eliminate_vanishing(trap, &[false, true, true, true], Vec::new());
    assert_eq!(endless.err(), Some(Endless(2)));
}
