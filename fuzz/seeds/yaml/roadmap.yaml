schedule:
  red:
    - {v: dock, t: 0}
    - {v: "door", t: 1.5}
  blue: [{v: &a lift, t: 0}]
cost: 1
