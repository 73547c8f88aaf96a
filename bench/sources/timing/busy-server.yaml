version: 1
nodes:
  root: { program: sroot.lku, values: { jobs: 1000, think: 30 } }
  n: { program: cnode.lku, values: { grain: 50, pri: 0 } }
topology: { kind: switch }
host: root
channels:
  - root.jout -> n.in
  - n.out -> root.rin
