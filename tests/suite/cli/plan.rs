//! `stpg plan` and `stpg demo`.

use super::Folder;

#[test]
fn a_generated_plan_is_valid_on_its_map_and_follows_from_the_seed() {
    let folder = Folder::with(&[]);
    for kind in ["warehouse", "random"] {
        let plan = format!("plan --generate {kind} --agents 30 --format lacam");
        folder.ok(&format!("{plan} --out plan --out-map map"));
        assert!(folder.ok("check plan --map map").contains("format lacam, 30 agents"));
        assert_eq!(Some(folder.ok(&plan)), folder.read("plan"));
        assert_ne!(Some(folder.ok(&format!("{plan} --seed 1"))), folder.read("plan"));
    }
}

#[test]
fn a_scenario_is_planned_on_its_own_map_only() {
    let scenario = "version 1\n0\tm.map\t3\t2\t0\t0\t2\t0\t4\n0\tm.map\t3\t2\t1\t1\t1\t1\t0\n";
    let maps = ["height 2\nwidth 3\nmap\n.@.\n...", "height 1\nwidth 3\nmap\n..."];
    let folder = Folder::with(&[("scen", scenario), ("map", maps[0]), ("other", maps[1])]);
    assert_eq!(folder.ok("plan --map map --scen scen --agents 1"), "Agent 0: (0,0)->(1,0)->(1,1)->(1,2)->(0,2)->\n");
    folder.assert_fails("plan --map map --scen scen --agents 3", 1, "scen has only 2 tasks");
    folder.assert_fails("plan --map other --scen scen", 1, "scen is for a 3x2 map, but this one is 3x1");
    folder.assert_fails("plan --size 0", 1, "has no cells");
    folder.assert_fails("plan --scen scen", 2, "--map");
}

#[test]
fn the_demo_saves_time_and_proves_it() {
    let folder = Folder::with(&[]);
    let said = folder.ok("demo --budget-ms 60000 --view page");
    let saved: u32 = said.split("saves ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(saved > 0 && said.contains("proved to be the best"), "{said}");
    assert!(folder.read("page").unwrap().contains("Warehouse with 60 robots"));
}
