//! The planner, judged by positions alone.

use std::collections::HashMap;

use stpg::Location;
use stpg::format::{Map, Plan, Task};
use stpg::sim::planner::{plan, random_map, random_tasks, warehouse_map};

use crate::support::seeds;

fn assert_sound(map: &Map, tasks: &[Task], plan: &Plan) {
    assert_eq!(plan.agent_count(), tasks.len());
    let end = plan.paths().map(|path| path[path.len() - 1].time).max().unwrap() + 1;
    let mut holders = HashMap::new();
    for (agent, (path, task)) in plan.paths().zip(tasks).enumerate() {
        assert_eq!((path[0].location, path[0].time, path[path.len() - 1].location), (task.start, 0, task.goal));
        for (i, step) in path.iter().enumerate() {
            let (from, to) = (path[i.saturating_sub(1)].location.row_and_column(), step.location.row_and_column());
            assert!(map.is_free(step.location) && from.0.abs_diff(to.0) + from.1.abs_diff(to.1) <= 1);
            // An agent also holds a cell in the timestep in which it leaves.
            for time in step.time..=path.get(i + 1).map_or(end, |next| next.time) {
                assert_eq!(*holders.entry((step.location, time)).or_insert(agent), agent);
            }
        }
    }
}

fn task(start: (i32, i32), goal: (i32, i32)) -> Task {
    Task::new(Location::cell(start.0, start.1), Location::cell(goal.0, goal.1))
}

#[test]
fn plans_are_free_of_following_conflicts_and_follow_from_the_seed() {
    for seed in seeds(40) {
        let map = if seed % 2 == 0 { warehouse_map(24, 14) } else { random_map(16, 16, 0.1, seed) }.unwrap();
        let tasks = random_tasks(&map, 25, seed).unwrap();
        let planned = plan(&map, &tasks, seed).unwrap();
        assert_sound(&map, &tasks, &planned);
        assert_eq!(plan(&map, &tasks, seed).unwrap(), planned);
    }
}

#[test]
fn agents_make_room_for_each_other() {
    let corridor_with_bay = Map::new(9, 2, |row, column| row == 0 || column == 2).unwrap();
    let tasks = [task((0, 0), (0, 8)), task((0, 8), (0, 0))];
    for seed in 0..20 {
        assert_sound(&corridor_with_bay, &tasks, &plan(&corridor_with_bay, &tasks, seed).unwrap());
    }
}

#[test]
fn impossible_tasks_are_explained() {
    let map = Map::new(5, 1, |_, column| column != 3).unwrap();
    let refusal = |tasks: &[Task]| plan(&map, tasks, 0).unwrap_err().to_string();
    assert_eq!(refusal(&[task((0, 3), (0, 0))]), "the start of agent 0, (0,3), is blocked or off the map");
    assert_eq!(refusal(&[task((0, 0), (0, 2)), task((0, 1), (0, 2))]), "agents 0 and 1 have the same goal, (0,2)");
    assert_eq!(refusal(&[task((0, 0), (0, 4))]), "no free cells connect the start and the goal of agent 0");
    assert!(refusal(&[task((0, 0), (0, 2)), task((0, 2), (0, 0))]).starts_with("found no plan"));
    assert_eq!(
        random_tasks(&map, 4, 0).unwrap_err().to_string(),
        "4 agents do not fit on a map with 3 connected free cells"
    );
}
