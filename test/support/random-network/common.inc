-- What the programs of random networks share. Every process folds what it sees, and when it saw it,
-- into its own checksum, so that a slip of one cycle or one byte lasts to the end of the run.

        .origin #80008800
        .workspace 128
        .entry main
        .include "traps.inc"

MINT = #80000000
WORKSPACES = MINT + #2000
-- The addresses of the node's channels.
CHANNELS = MINT + #1F00
-- A checksum for the whole node.
TOTAL = MINT + #1FFC
-- Processes and links all use these 512 bytes at once. A line of 256 bytes ends in their middle.
SHARED = MINT + #C000
-- 78 KB, up to the end of a T9000's memory.
DATA = MINT + #C800
DATA_END = MINT + #20000

-- A process's variables. The two loops each have a pair of words.
check = 1
inner = 2
outer = 4
deadline = 6
spare = 7
buffer = 8
-- In words from its Wptr: its child's workspace, its trap handler, and its P-state with the regions.
CHILD = 60
HANDLER = 80
PSTATE = 96

.macro mix
        ldl check; ldc 33; prod; sum; stl check
.endmacro

.macro channel number
        ldc CHANNELS; ldnl number
.endmacro

.macro count loop, times
        ldc 0; stl loop; ldc times; stl loop + 1
.endmacro

.macro yield
        ldlp 0; ldpri; or; runp; stopp
.endmacro

.macro spawn wptr, entry, priority
        ldpi entry; ldc wptr; stnl -1
        mint; ldc wptr; stnl -3
        ldl id; ldc wptr; stnl check
        ldc wptr + priority; runp
.endmacro

-- Folds Areg and the clock into the node's checksum, and leaves that in Areg.
note:   ldc TOTAL; ldnl 0; ldc 33; prod; ldl 1; sum; ldtimer; sum; stl 1
        ldl 1; ldc TOTAL; stnl 0
        ldl 1; ret

-- Calls itself Areg times.
descend:
        ldl 1; cj @done
        ldl 2; ldc 1; sum; ldl 1; adc -1; call descend
@done:  ldl 2; ret

-- Stores and messages rewrite these one-byte instructions.
patched:
        ldc 0
patch:  .space 48, #81
        ret
