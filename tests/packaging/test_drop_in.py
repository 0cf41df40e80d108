"""The CMake targets that stand in for the two releases of the original GSES."""

PROJECT = """
cmake_minimum_required(VERSION 3.16)
project(host CXX)
find_package(stpg 1 CONFIG REQUIRED)
foreach(release original ses)
  add_executable(${release} ${release}.cpp)
  target_link_libraries(${release} PRIVATE stpg::${release})
endforeach()
"""

# Both releases have a header of this name, so each program also shows that it got the right folder.
PROGRAMS = {
    "original": """
        #include "graph/graph.h"
        int main() { cout << NewSimulator().simulate(Astar().solve(construct_graph("plan.txt"))); }
    """,
    "ses": """
        #include "graph/graph.h"
        int main() { cout << Simulator(Astar().startExplore(construct_ADG("plan.txt"), 1)).print_soln(); }
    """,
}

# Agent 0 passes (1,2) first, at a cost of 8. With agent 1 first it is 6.
PLAN = "Agent 0: (1,0)->(1,1)->(1,2)->(1,3)\nAgent 1: (0,2)->(0,2)->(0,2)->(0,2)->(1,2)->(2,2)\n"


def test_each_target_brings_its_headers_and_the_library(run, build, tmp_path):
    run("cmake", "--install", build, "--prefix", tmp_path / "prefix")
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    (tmp_path / "plan.txt").write_text(PLAN)
    for release, code in PROGRAMS.items():
        (tmp_path / f"{release}.cpp").write_text(code)
    run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}", cwd=tmp_path)
    run("cmake", "--build", "build", "--parallel", "2", cwd=tmp_path)
    assert [run(tmp_path / "build" / release, cwd=tmp_path) for release in PROGRAMS] == ["6", "6"]
