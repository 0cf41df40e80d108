schedule:
  agent0: [{v: dock, t: 0}, {v: door, t: 1}, {v: lift, t: 2}]
  agent1: [{v: shelf, t: 0}, {v: door, t: 3}, {v: "Süd 2", t: 4}]
