//! A panic inside the library. A callback that unwinds injects it, so the library needs no code for the purpose.

use std::process::Command;
use std::{env, panic};

use super::*;

const IN_CHILD: &str = "STPG_TEST_CHILD";

fn inject(graph: stpg_graph) -> Option<stpg_status> {
    solve(graph, STPG_NO_LIMIT, &calling(&mut |_| panic!("injected"))).err()
}

#[test]
fn a_panic_is_an_error_and_other_graphs_go_on() {
    let (struck, other) = (paper_example(ptr::null()), paper_example(ptr::null()));
    assert_eq!(inject(struck), Some(STPG_ERROR_INTERNAL));
    assert_eq!(last_error(), "internal error: injected");
    assert_eq!(stpg_report_delay(struck, 0, 1), STPG_ERROR_INTERNAL);
    ok(stpg_destroy(struck));

    assert_eq!(solve(other, STPG_NO_LIMIT, &init()).unwrap().cost, 9);
    ok(stpg_destroy(other));
}

#[test]
fn a_panic_prints_nothing_and_the_hosts_hook_keeps_its_own() {
    // The hook belongs to the whole process, so this test runs again in one of its own.
    if env::var_os(IN_CHILD).is_some() {
        panic::set_hook(Box::new(|info| eprintln!("hook: {}", crate::guest::panics::message(info.payload()))));
        inject(paper_example(ptr::null()));
        panic::catch_unwind(|| panic!("the host's")).unwrap_err();
        return;
    }
    let mut child = Command::new(env::current_exe().unwrap());
    let output = child.args(["a_panic_prints_nothing", "--nocapture"]).env(IN_CHILD, "1").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "hook: the host's\n");
}
