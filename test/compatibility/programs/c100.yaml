# Two T9000s and a T805 pass a block round a ring. The T805's cables go through a C100.
version: 1
defaults: { memory: 64K }
nodes:
  first: { cpu: t9000, program: send.tasm }
  second: { cpu: t805, program: relay.tasm }
  third: { cpu: t9000, program: relay.tasm }
host: first
cables:
  - first.link[2] <-> second.link[1]
  - second.link[2] <-> third.link[1]
  - third.link[2] <-> first.link[1]
channels:
  - first.right -> second.left
  - second.right -> third.left
  - third.right -> first.left
