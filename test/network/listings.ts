/** One triangle of classic chips, as each tool lists it. */

export const SPY_NET = `-- a triangle
link SHM
0  host  -    1-0  2-3
1  0-2   2-0            -- the middle
2  1-1   -    -    0-3
`;

export const MAP = `Memory map for 'ring[0]' processor 0 T800
Memory map for 'ring[1]' processor 1 T414
Memory map for 'ring[2]' processor 2 T805

  Boot processor 1 down link 0 from processor 0 link 2
Connectivity for network
  Connect HOST to processor 0 link 0
  Connect processor 1 link 0 to processor 0 link 2
  Connect processor 2 link 0 to processor 1 link 1
  Connect processor 2 link 3 to processor 0 link 3
`;

export const ISPY_3 = `Using 150 ispy 3.23 | mtest 3.22
 # Part rate Link# [ Link0 Link1 Link2 Link3 ] RAM,cycle
 0 T805d-30 290k 0 [ HOST  ...   1:0   2:3   ] 4K,1 4096K,3 4096K,4;
 1 T400c-20 1.7M 0 [ 0:2   2:0   ...   ...   ] 2K,1 1022K,3.
 2 T800d-17 1.8M 3 [ 1:1   ...   ...   0:3   ] 4K,1;
`;

export const ISPY_2 = `Using /dev/link0 ispy 2.33
   # Part rate Mb Bt [  Link0  Link1  Link2  Link3 ]
   0 T800d-20 0.18 0 [   HOST    3:1    1:0    2:3 ] 4K+1 2048K+3;
   1 T414b-20 0.80 0 [    0:2    2:0    ...    ... ]
   2 T425b-25 0.89 3 [    1:1    ...    ...    0:3 ]
   3 T2   -17 0.88 1 [    ...    0:1    ...    4:C ]
   4 C004b   [ 10------ -------- -------- -------- ]
`;
