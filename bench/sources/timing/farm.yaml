version: 1
nodes:
  root: { program: froot.lku, values: { jobs: 1000 } }
  n: { count: 4, program: fnode.lku, values: { last: i/3, grain: 30, pri: 0 } }
topology: { kind: switch }
host: root
channels:
  - root.jout -> n[0].jin
  - n[0].rout -> root.rin
  - n[i].jout -> n[i+1].jin for i in 0..2
  - n[i+1].rout -> n[i].rin for i in 0..2
  - n[3].jout -> none
  - none -> n[3].rin
