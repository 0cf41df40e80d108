"""The command against mosquitto and the virtual AGVs of vda-5050-lib, on loopback. Only the robots' reports count.

The test waits for events and never for a time, so a slow machine only makes it take longer.
"""

import importlib.util
import json
import os
import queue
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import combinations, groupby
from pathlib import Path

import pytest

import stpg

ROOT = Path(__file__).parents[4]
EXAMPLES = ROOT / "bindings/python/examples"
DEMO = EXAMPLES / "vda5050/demo"
NODE_MODULES = ROOT / "target/vda5050/node_modules"
MOSQUITTO = shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto")
HOST = "127.0.0.1"
GIVE_UP_SECONDS = 180

# The robot that is paused, the one that was to pass after it, and where.
OVERTAKINGS = [(0, 1, (7, 7)), (3, 4, (3, 8))]


def need(tool, found):
    if not found:
        (pytest.fail if "STPG_ALL_TOOLS" in os.environ else pytest.skip)(f"{tool} is not installed")


class Processes(ExitStack):
    """Starts programs, and ends them when the test ends. All waiting shares one deadline."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.deadline = time.monotonic() + GIVE_UP_SECONDS

    def start(self, name, command, **options):
        with (self.folder / f"{name}.log").open("w") as log:
            process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, **options)
        self.callback(lambda: print(f"--- {name}\n{self.log(name)}"))
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def check_deadline(self, awaited):
        assert time.monotonic() < self.deadline, f"gave up waiting for {awaited}"

    def comes_to_say(self, name, process, text):
        while text not in self.log(name) and process.poll() is None:
            self.check_deadline(name)
            time.sleep(0.02)
        return process.poll() is None


@pytest.fixture
def processes(tmp_path):
    need("paho-mqtt", importlib.util.find_spec("paho"))
    with Processes(tmp_path) as processes:
        yield processes


def start_broker(processes, allow_anonymous="true"):
    """Returns its port. Another program may take a free port first, so it tries a few."""
    need("mosquitto", MOSQUITTO)
    for _ in range(3):
        with socket.socket() as probe:
            probe.bind((HOST, 0))
            port = probe.getsockname()[1]
        settings = processes.folder / "mosquitto.conf"
        settings.write_text(f"listener {port} {HOST}\nallow_anonymous {allow_anonymous}\nmax_queued_messages 0\n")
        if processes.comes_to_say("broker", processes.start("broker", [MOSQUITTO, "-c", settings]), " running"):
            return port
    pytest.fail("mosquitto does not start")


def start_robots(processes, port, pauses):
    need("node", shutil.which("node"))
    need("vda-5050-lib (see docs/vda5050.md)", (NODE_MODULES / "vda-5050-lib").exists())
    command = ["node", DEMO / "virtual_agvs.js", f"mqtt://{HOST}:{port}", DEMO / "plan.txt", *pauses]
    robots = processes.start("robots", command, env=os.environ | {"NODE_PATH": str(NODE_MODULES)})
    assert processes.comes_to_say("robots", robots, "robots are ready")


def start_master(processes, port, *arguments, plan=DEMO / "plan.txt"):
    path = os.pathsep.join([str(EXAMPLES), str(Path(stpg.__file__).parents[1])])
    command = [sys.executable, "-m", "vda5050", plan, "--host", HOST, "--port", port, *arguments]
    return processes.start("master", command, env=os.environ | {"PYTHONPATH": path})


class Observer:
    """Checks each state of each robot. One that frees a node comes through the broker before any that takes it."""

    def __init__(self, processes, port):
        from paho.mqtt.client import CallbackAPIVersion, Client

        self.processes, self.inbox = processes, queue.SimpleQueue()
        self.latest, self.history = {}, []
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.on_connect = lambda client, *_: client.subscribe("uagv/v2/virtual/+/state")
        self.client.on_message = lambda _client, _data, message: self.inbox.put(json.loads(message.payload))
        self.client.connect(HOST, port, keepalive=GIVE_UP_SECONDS)
        self.client.loop_start()
        processes.callback(self.client.loop_stop)
        processes.callback(self.client.disconnect)

    def watch_until(self, awaited, condition, master=None):
        while not condition():
            self.processes.check_deadline(awaited)
            assert master is None or not master.poll(), "the master control has failed"
            try:
                state = self.inbox.get(timeout=0.1)
            except queue.Empty:
                continue
            agent = int(state["serialNumber"].removeprefix("agv"))
            self.latest[agent] = state
            self.history.append((agent, state))
            assert state["errors"] == []
            for one, other in combinations(self.latest, 2):
                assert not self.held(one) & self.held(other), f"robots {one} and {other} hold one node"

    def held(self, agent):
        state = self.latest[agent]
        return {state["lastNodeId"], *(node["nodeId"] for node in state["nodeStates"] if node["released"])}

    def has_finished(self, agent):
        state = self.latest[agent]
        return state["orderId"] and not (state["nodeStates"] or state["edgeStates"] or state["driving"])

    def nodes_passed(self, agent):
        return [node for node, _ in groupby(state["lastNodeId"] for who, state in self.history if who == agent)]

    def resume(self, agent):
        from vda5050.messages import header

        # vda-5050-lib calls the list `instantActions`, where the standard has `actions`.
        action = {"actionType": "stopPause", "actionId": f"resume{agent}", "blockingType": "HARD"}
        message = header(f"virtual/agv{agent}", 0) | {"instantActions": [action]}
        self.client.publish(f"uagv/v2/virtual/agv{agent}/instantActions", json.dumps(message))


def node_id(cell):
    return "r{}c{}".format(*cell)


def test_paused_robots_are_overtaken_and_all_arrive(processes):
    plan = stpg.Graph.load(DEMO / "plan.txt")
    agents = range(plan.graph_info().agents)
    for paused, overtaker, cell in OVERTAKINGS:
        planned = [visitor.agent for visitor in plan.visitors(cell)]
        assert planned.index(paused) < planned.index(overtaker)
    assert plan.clone().solve().cost == plan.cost(), "without a pause there must be nothing to gain"

    port = start_broker(processes)
    start_robots(processes, port, [f"{paused}:1:{2 * GIVE_UP_SECONDS}" for paused, _, _ in OVERTAKINGS])
    observer = Observer(processes, port)
    observer.watch_until("a state of each robot", lambda: len(observer.latest) == len(agents))
    master = start_master(processes, port)

    # A pause lasts until the other robot has arrived, which in the plan's order it never would.
    for paused, overtaker, cell in OVERTAKINGS:
        observer.watch_until(f"robot {overtaker}", lambda robot=overtaker: observer.has_finished(robot), master)
        assert node_id(cell) in observer.nodes_passed(overtaker)
        assert observer.latest[paused]["paused"]
        assert len(observer.nodes_passed(paused)) > 1
        assert node_id(cell) not in observer.nodes_passed(paused)
        observer.resume(paused)
    observer.watch_until("all robots", lambda: all(map(observer.has_finished, agents)), master)

    for agent in agents:
        route = [node_id(stpg.row_and_column(visit.location)) for visit in plan.route(agent)]
        assert observer.nodes_passed(agent) == route
        assert len({state["orderId"] for who, state in observer.history if who == agent} - {""}) == 1
    assert master.wait(GIVE_UP_SECONDS) == 0
    assert "virtual/agv0 is paused" in processes.log("master")


def test_a_broker_that_refuses_the_client_ends_the_command(processes):
    master = start_master(processes, start_broker(processes, allow_anonymous="false"))
    assert master.wait(GIVE_UP_SECONDS) == 1
    assert "the broker says: Not authorized" in processes.log("master")


@pytest.mark.parametrize(
    ("plan", "arguments", "error"),
    [
        ("Agent 0: (0,0)->(0,1)->\n", [], "cannot use the broker at 127.0.0.1"),
        ("Agent 0: (0,0)->(0,", [], "line 1"),
        ("schedule:\n  agent0:\n    - {v: dock, t: 0}\n", [], "must be on a grid, but agent 0 visits dock"),
        ("Agent 0: (0,0)->\n", ["--robots", "a/1", "a/2"], "the plan has 1 agents, but --robots names 2"),
        ("Agent 0: (0,0)->\n", ["--robots", "a/1", "a/1"], "names a robot twice"),
        ("Agent 0: (0,0)->\n", ["--robots", "a/#"], "a/# is not MANUFACTURER/SERIAL"),
        ("Agent 0: (0,0)->\n", ["--speed", "0"], "0 is not a positive number"),
    ],
)
def test_bad_input_gets_an_error_that_names_the_cause(processes, tmp_path, plan, arguments, error):
    (tmp_path / "plan.txt").write_text(plan)
    with socket.socket() as no_broker:
        no_broker.bind((HOST, 0))
        master = start_master(processes, no_broker.getsockname()[1], *arguments, plan=tmp_path / "plan.txt")
        assert master.wait(GIVE_UP_SECONDS) != 0
    assert error in processes.log("master")
    assert "Traceback" not in processes.log("master")
