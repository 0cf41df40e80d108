statistics:
  cost: 4
schedule:
  agent0:
    - x: 1
      y: 0
      t: 0
    - {t: 1, x: 1, y: 1, yaw: [0]}
  agent1:
    - {x: 0, y: 1, t: 0}
