# Three T9000s pass a block round through a C104.
version: 1
defaults: { memory: 64K }
nodes:
  first: { cpu: t9000, program: send.tasm }
  second: { cpu: t9000, program: relay.tasm }
  third: { cpu: t9000, program: relay.tasm }
host: first
topology: { kind: switch }
channels:
  - first.right -> second.left
  - second.right -> third.left
  - third.right -> first.left
