"""Drives VDA 5050 robots along a plan on a grid, and re-orders them when some are held up."""

import argparse
import logging
import math
import re
import sys

import stpg

from . import mqtt
from .master_control import TICKS_PER_SECOND, MasterControl
from .messages import Node
from .robot import Robot


def grid_route(graph: stpg.Graph, agent: int, cell_size: float, map_id: str) -> list[Node]:
    """The node of each vertex. Replace this to use the nodes of your own layout."""
    nodes = []
    for visit in graph.route(agent):
        if visit.location is None:
            raise ValueError(f"agent {agent} has a visit without a location")
        row, column = stpg.row_and_column(visit.location)
        if (name := graph.location_name(visit.location)) != f"({row},{column})":
            raise ValueError(f"the plan must be on a grid, but agent {agent} visits {name}")
        nodes.append(Node(f"r{row}c{column}", column * cell_size, row * cell_size, map_id))
    return nodes


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def robot_name(text: str) -> str:
    if not re.fullmatch(r"[^/+#$]+/[A-Za-z0-9_.:-]+", text):
        raise argparse.ArgumentTypeError(f"{text} is not MANUFACTURER/SERIAL")
    return text


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m vda5050", description=__doc__)
    add = parser.add_argument
    add("plan", help="a plan in any format that libstpg reads")
    add("--host", default="127.0.0.1", help="the MQTT broker (default: %(default)s)")
    add("--port", type=int, default=1883, help="its port (default: %(default)s)")
    add("--interface", default="uagv", help="the first level of each topic (default: %(default)s)")
    add("--robots", type=robot_name, nargs="+", help="MANUFACTURER/SERIAL for each agent (default: virtual/agv0 ...)")
    add("--map-id", default="floor", help="the robots' map (default: %(default)s)")
    add("--cell-size", type=positive, default=1.0, help="in metres (default: %(default)s)")
    add("--speed", type=positive, default=2.0, help="what to expect of a robot, in m/s (default: %(default)s)")
    add("--look-ahead", type=int, default=2, help="how many nodes to release ahead of a robot (default: %(default)s)")
    arguments = parser.parse_args()
    if arguments.look_ahead < 1:
        parser.error("--look-ahead must be at least 1")
    if arguments.robots and len(set(arguments.robots)) < len(arguments.robots):
        parser.error("--robots names a robot twice")
    return arguments


def load(arguments: argparse.Namespace) -> MasterControl:
    move_time = math.ceil(arguments.cell_size / arguments.speed * TICKS_PER_SECOND)
    graph = stpg.Graph.load(arguments.plan, move_time=move_time)
    agents = range(graph.graph_info().agents)
    names = arguments.robots or [f"virtual/agv{agent}" for agent in agents]
    if len(names) != len(agents):
        raise ValueError(f"the plan has {len(agents)} agents, but --robots names {len(names)}")
    routes = (grid_route(graph, agent, arguments.cell_size, arguments.map_id) for agent in agents)
    return MasterControl(graph, list(map(Robot, names, routes)), arguments.look_ahead)


def main() -> None:
    arguments = parse_arguments()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    try:
        control = load(arguments)
        mqtt.run(control, arguments.host, arguments.port, arguments.interface)
    except (stpg.Error, ValueError) as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: cannot use the broker at {arguments.host}:{arguments.port}: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted: the robots stop at the ends of their bases")
    if stranded := [f"{robot.name} at {robot.position}" for robot in control.robots if not robot.has_arrived]:
        sys.exit(f"error: a robot has left its route, and these cannot arrive without new ones: {', '.join(stranded)}")
    logging.info("all robots have arrived")


if __name__ == "__main__":
    main()
