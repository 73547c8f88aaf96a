version: 1
nodes:
  root: { program: sroot.lku, values: { jobs: 300, think: 300 } }
  n: { program: snode.lku, values: { grain: 50, pri: 0 } }
topology: { kind: switch }
host: root
channels:
  - root.jout -> n.in
  - n.out -> root.rin
