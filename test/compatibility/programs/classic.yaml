# Three classic chips pass a block round a ring of cables.
version: 1
defaults: { memory: 64K }
nodes:
  first: { cpu: t805, program: send.tasm }
  second: { cpu: t425, program: relay.tasm }
  third: { cpu: t414, program: relay.tasm }
host: first
cables:
  - first.link[2] <-> second.link[1]
  - second.link[2] <-> third.link[1]
  - third.link[2] <-> first.link[1]
channels:
  - first.right -> second.left
  - second.right -> third.left
  - third.right -> first.left
