// Puts a virtual AGV of vda-5050-lib on the first cell of each path of a plan, and runs until it is stopped.
// Each AGENT:MOVES:SECONDS plays an operator who pauses that robot after so many moves, for so long.
"use strict";

const { readFileSync } = require("node:fs");
const { AgvController, MasterControlClient, Topic, VirtualAgvAdapter, createUuid } = require("vda-5050-lib");

const USAGE = "usage: node virtual_agvs.js mqtt://HOST:PORT PLAN [AGENT:MOVES:SECONDS ...]";

/** Tells when it passes a node. */
class Agv extends AgvController {
    onStateChanged(changes) {
        if (changes.lastNodeSequenceId !== undefined) this.onMoves?.(changes.lastNodeSequenceId / 2);
    }
}

async function startAgv(client, agent, row, column) {
    const id = { manufacturer: "virtual", serialNumber: `agv${agent}` };
    const controller = { agvAdapterType: VirtualAgvAdapter, publishStateInterval: 1000 };
    const initialPosition = { mapId: "floor", x: column, y: row, theta: 0, lastNodeId: `r${row}c${column}` };
    const agv = new Agv(id, client, controller, { initialPosition, vehicleSpeed: 2, tickRate: 20 });
    await agv.start();
    return agv;
}

function pauseOnTheWay(operator, agv, moves, seconds) {
    const send = (actionType) => {
        const instantActions = [{ actionType, actionId: createUuid(), blockingType: "HARD" }];
        operator.publish(Topic.InstantActions, agv.agvId, { instantActions });
    };
    agv.onMoves = (made) => {
        if (made !== moves) return;
        agv.onMoves = undefined;
        send("startPause");
        setTimeout(() => send("stopPause"), 1000 * seconds);
    };
}

async function main(brokerUrl, plan, ...pauses) {
    if (!plan) throw new Error(USAGE);
    const starts = [...readFileSync(plan, "utf8").matchAll(/^Agent (\d+): *\((\d+),(\d+)\)/gm)];
    if (starts.length === 0) throw new Error(`${plan} has no line like "Agent 0: (5,30)->"`);

    const client = { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl } };
    const operator = new MasterControlClient(client);
    await operator.start();
    const agvs = new Map();
    for (const [, agent, row, column] of starts) {
        agvs.set(agent, await startAgv(client, agent, Number(row), Number(column)));
    }
    for (const pause of pauses) {
        const [, agent, moves, seconds] = pause.match(/^(\d+):(\d+):(\d+)$/) ?? [];
        if (!agvs.has(agent)) throw new Error(`${pause} is not AGENT:MOVES:SECONDS for an agent of the plan`);
        pauseOnTheWay(operator, agvs.get(agent), Number(moves), Number(seconds));
    }
    console.log(`${agvs.size} robots are ready`);
}

main(...process.argv.slice(2)).catch((error) => {
    console.error(`error: ${error?.message ?? "the broker has closed the connection"}`);
    process.exit(1);
});
