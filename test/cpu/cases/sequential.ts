/** Tables 6.8 to 6.17 of the manual. Expected values are from arithmetic. */
import { type Case, CLASSIC, rows, T9000 } from "../harness.js";

export const ARITHMETIC: Case[] = [
  ...rows(`
                       | ldc 3; ldc #987; ldc -31 | 3 #987 -31
                       | .byte #29, #28, #47, #61, #41 | #987 -31
    7                  | mint          | 7 #80000000
    1 2 3              | rev           | 1 3 2
    1 2 3              | dup           | 2 3 3
    1 2 3              | pop           | 1 2
    1 2 3              | nop           | 1 2 3
    9 5                | adc -7        | 9 -2
    #7FFFFFFF          | adc 1         | #80000000   | IntegerOverflow
    9 2 3              | add           | 9 5
    #80000000 -1       | add           | #7FFFFFFF   | IntegerOverflow
    9 2 3              | sub           | 9 -1
    0 #80000000        | sub           | #80000000   | IntegerOverflow
    9 -6 7             | mul           | 9 -42
    #10000 -#8000      | mul           | #80000000
    #10000 #8000       | mul           | #80000000   | IntegerOverflow
    9 -7 2             | div           | 9 -3
    7 0                | div           |             | IntegerOverflow
    #80000000 -1       | div           |             | IntegerOverflow
    9 -7 2             | rem           | 9 -1
    #80000000 -1       | rem           | 0
    7 0                | rem           |             | IntegerOverflow
    9 #40000000 #40000000 | fmul       | 9 #20000000
    1 #40000000        | fmul          | 0
    3 #40000000        | fmul          | 2
    #80000000 #80000000 | fmul         |             | IntegerOverflow
    9 #7FFFFFFF 1      | sum           | 9 #80000000
    9 #80000000 1      | diff          | 9 #7FFFFFFF
    9 #10001 #10001    | prod          | 9 #20001
    9 -5               | eqc -5        | 9 1
    5                  | eqc -5        | 0
    9 1 -1             | gt            | 9 1
    1 1                | gt            | 0
    9 -1 1             | gtu           | 9 1
    1 -1               | gtu           | 0
    9 12 10            | and           | 9 8
    9 12 10            | or            | 9 14
    9 12 10            | xor           | 9 6
    9 12               | not           | 9 -13
    9 3 31             | shl           | 9 #80000000
    9 3 0              | shl           | 9 3
    3 32               | shl           | 0
    9 -1 28            | shr           | 9 15
    -1 -1              | shr           | 0

    3 4 5              | ladd          | 10
    1 #7FFFFFFF 0      | ladd          | #80000000   | IntegerOverflow
    1 #80000000 -1     | ladd          | #80000000
    1 4 5              | lsub          | -2
    1 #80000000 0      | lsub          | #7FFFFFFF   | IntegerOverflow
    1 0 #80000000      | lsub          | #7FFFFFFF
    1 -1 0             | lsum          | 1 0
    1 0 0              | ldiff         | 1 -1
    -1 -1 -1           | lmul          | -1 0
    1 5 2              | ldiv          | 1 #80000002
    2 0 2              | ldiv          |             | IntegerOverflow
    1 #80000001 4      | lshl          | #18 #10
    1 1 64             | lshl          | 0 0
    #18 #10 4          | lshr          | 1 #80000001
    -1 -1 64           | lshr          | 0 0
    0 3                | norm          | 62 #C0000000 0
    0 0                | norm          | 64 0 0

    9 5 #F0F1          | bitcnt        | 9 14
    9 #80000003        | bitrevword    | 9 #C0000001
    9 #F1 4            | bitrevnbits   | 9 8
    1 32               | bitrevnbits   | #80000000
    #04C11DB7 1 0      | crcword       | #04C11DB7 #04C11DB7
    #04C11DB7 0 #1234  | crcword       | #04C11DB7 #1234
    #04C11DB7 #01000000 #05000000 | crcbyte | #04C11DB7 #04C11DB2
  `),
  // A guess.
  ...rows(
    `7 0   | div  | 0 | IntegerOverflow
     7 0   | rem  | 0 | IntegerOverflow
     2 1 2 | ldiv | 0 | IntegerOverflow`,
    T9000,
  ),
];

export const CHECKS = rows(`
  9 4 5         | csub0  | 9 4
  5 5           | csub0  | 5     | IntegerError
  -1 5          | csub0  | -1    | IntegerError
  9 5 5         | ccnt1  | 9 5
  0 5           | ccnt1  | 0     | IntegerError
  6 5           | ccnt1  | 6     | IntegerError
  9 -128 128    | cword  | 9 -128
  128 128       | cword  | 128   | IntegerError
  -129 128      | cword  | -129  | IntegerError
  9 -1 -5       | csngl  | 9 -5
  0 -5          | csngl  | -5    | IntegerError
  -2 3 -2       | cir    | -2
  3 3 -2        | cir    | 3
  4 3 -2        | cir    | 4     | IntegerError
  -3 3 -2       | cir    | -3    | IntegerError
  -2 -1 3       | ciru   | -2
  2 -1 3        | ciru   | 2     | IntegerError
  -1 5 3        | ciru   | -1    | IntegerError
  127 -128      | cb; rev; cb   | -128 127
  128           | cb     | 128   | IntegerError
  -129          | cb     | -129  | IntegerError
  255 0         | cbu; rev; cbu | 0 255
  256           | cbu    | 256   | IntegerError
  -1            | cbu    | -1    | IntegerError
  32767 -32768  | cs; rev; cs   | -32768 32767
  32768         | cs     | 32768 | IntegerError
  -32769        | cs     |       | IntegerError
  65535 0       | csu; rev; csu | 0 65535
  65536         | csu    | 65536 | IntegerError
  -1            | csu    | -1    | IntegerError
  9 #FE #80     | xword  | 9 -2
  #7E #80       | xword  | #7E
  9 -5          | xdble  | 9 -1 -5
  5             | xdble  | 0 5
  9 #1FE        | xbword | 9 -2
  9 #1FFFE      | xsword | 9 -2
`);

const BYTES = "put X, #8483F2F1; put X + 4, #88878685";
const GRID = "put X, #04000201; put X + 4, #08070005; put Y, -1; put Y + 8, -1";
const TWO_ROWS = "ldc 4; ldc 8; ldc 2; move2dinit; ldc X; ldc Y; ldc 3";

export const MEMORY = rows(`
  9 7           | stl 2; ldl 2                       | 9 7
  9             | ldlp -3                            | 9 WORKSPACE-12
  9 7 X         | stnl -2; ldc X-16; ldnl 2          | 9 7
  9 X+1         | ldnlp 2                            | 9 X+9
  7 X+3         | stnl 0; ldc X+2; ldnl 0            | 7
  9 3 X         | bsub                               | 9 X+3
  9 -3 X        | ssub                               | 9 X-6
  9 3 X         | wsub                               | 9 X+12
  9 3 X         | wsubdb                             | 9 X+24
  9 3           | bcnt                               | 9 12
  9 -7          | wcnt                               | 9 1 -2
                | ${BYTES}; ldc 9; ldc X+1; lb       | 9 #F2
                | ${BYTES}; ldc 9; ldc X+1; lbx      | 9 -14
                | ${BYTES}; ldc 9; ldc X+2; ls       | 9 #8483
                | ${BYTES}; ldc 9; ldc X+2; lsx      | 9 #FFFF8483
                | ${BYTES}; ldc X+1; devlb; ldc X+2; devls; ldc X+4; devlw | #F2 #8483 #88878685
  9 #1234 X+1   | sb; get X                          | 9 #3400
  9 #12345 X+2  | ss; get X                          | 9 #23450000
  9 #1234 X+1   | devsb; get X                       | 9 #3400
  9 #12345 X+2  | devss; get X                       | 9 #23450000
  9 #12345 X    | devsw; get X                       | 9 #12345

  | ${BYTES}; ldc X+1; ldc Y+2; ldc 5; move; get Y; get Y+4    | #83F20000 #00868584
  | ${BYTES}; ldc X; ldc Y; ldc 7; devmove; get Y; get Y+4     | #8483F2F1 #00878685
  | ${BYTES}; ldc X; ldc Y; ldc 0; move; get Y                 | 0
  | ${BYTES}; ldc X; ldc Y; ldc -4; move; get Y                | 0
  | ${GRID}; ${TWO_ROWS}; move2dall; get Y; get Y+8            | #FF000201 #FF070005
  | ${GRID}; ${TWO_ROWS}; move2dnonzero; get Y; get Y+8        | #FFFF0201 #FF07FF05
  | ${GRID}; ${TWO_ROWS}; move2dzero; get Y; get Y+8           | #FF00FFFF #FFFF00FF
  3 2 1 | move2dinit; ldc X; stmove2dinit; get X; get X+4; get X+8 | 1 2 3

  1 2 X         | fdca                               | 1 2 X+16
  1 2 X+1       | ica                                | 1 2 X+17
  Y X 5         | fdcl                               | Y X 6
  Y X 1023      | icl                                | Y X 1024
`);

export const JUMPS: Case[] = [
  ...rows(`
    1           | j over; adc 1; over: adc 2                   | 3
    9 0         | cj over; adc 1; over: adc 2                  | 9 2
    9 5         | cj over; adc 1; over: adc 2                  | 12
    9           | ldpi there; there:                           | 9 there
    9 there     | gcall; back: stopp; there: adc 0             | 9 back
                | ajw -3; ldlp 0                               | WORKSPACE-12
    9 P         | gajw; ldlp 0                                 | 9 WORKSPACE P
    1 2 3       | call f; stopp; f: ldl 3; ldl 2; ldl 1        | 1 2 3
                | call f; back: stopp; f: ldl 0; ldlp 0        | back back WORKSPACE-16
                | call f; ldlp 0; stopp; f: ldc 7; ret         | 7 WORKSPACE
  `),
  {
    name: "lend counts up the index, except on its last time round",
    source: "ldc 5; stl 0; ldc 3; stl 1; again: ldl 0; call note; ldlp 0; lend again; ldl 0; ldl 1",
    log: "5, 6, 7",
    stack: "7, 0",
  },
  { name: "j 0 does nothing on a classic chip", on: CLASSIC, source: "j 0; say 1", log: "1" },
  {
    name: "break swaps Wptr and Iptr with the words for its priority",
    source: `put MINT + #78, P; put MINT + #7C, debugger; break
      back: say 2; stopp
      debugger: ldlp 0; get MINT + #78; get MINT + #7C; call note3; break`,
    log: "P, WORKSPACE, back, 2",
  },
  {
    name: "j 0 is a break between setj0break and clrj0break",
    source: `put MINT + #78, P; put MINT + #7C, debugger
      setj0break; j 0; clrj0break; j 0; testj0break; call note; stopp
      debugger: testj0break; call note; break; say 9`,
    log: "1, 0",
  },
];

export const ERROR_FLAG: Case[] = [
  ...rows(`
    | seterr; testerr; testerr                          | 0 1
    | testhalterr; sethalterr; testhalterr              | 0 1
    | sethalterr; clrhalterr; testhalterr; seterr       | 0       | IntegerError
    | ldc 1; stoperr; adc 1; seterr; stoperr; adc 1     | 2       | IntegerError
    | seterr; sethalterr; seterr; ldc 5                 | 5       | IntegerError
  `),
  ...["seterr", "mint; adc -1", "ldc 1; ldc 0; div", "ldc 1; ldc 1; csub0"].map((cause): Case => ({
    name: `${cause} halts under HaltOnError`,
    source: `sethalterr; say 1; ${cause}; say 2`,
    log: "1",
    error: "IntegerError",
    halt: "error flag",
  })),
];

export const ERRORS_AT_HIGH_PRIORITY: Case[] = [
  "seterr",
  "mint; adc -1",
  "ldc 1; ldc 1; csub0",
].flatMap((cause) => {
  const source = `sethalterr; spawn_high P, high; testerr; testhalterr; call note2; stopp
      high: ${cause}; testerr; call note; seterr`;
  return [
    { name: `${cause} does not halt a T414`, on: ["t414"], source, log: "0, 1, 1" },
    {
      name: `${cause} halts later chips`,
      on: ["t425", "t800", "t805"],
      source,
      error: "IntegerError",
      halt: "error flag",
    },
  ];
});

export const IDENTITY: Case[] = [
  ...rows("1 2 3 | lddevid | 1 2 3", ["t414"]),
  ...rows("1 2 3 | lddevid | 1 1 3", ["t800"]),
  // Each chip has a range of identities. That it reports the first is a guess.
  ...rows("9 | lddevid | 9 0", ["t425"]),
  ...rows("9 | lddevid | 9 10", ["t805"]),
  ...rows("9 | lddevid | 9 20", ["t801"]),
  ...rows("9 | lddevid | 9 30", ["t426"]),
  ...rows("9 | lddevid | 9 50", ["t400"]),
  ...rows("9 | lddevid; ldprodid | 9 300 300", T9000),
  ...rows(`
    9           | ldmemstartval | 9 #80000070
    9           | testpranal    | 9 0
  `),
  // We lack the data sheet for the factory tests. ftest expects the first; the last is a guess.
  ...rows(`
    5 6         | teststd; testste; testldd; testlde | 6 5
    #80         | teststs; testlds; testhalterr      | #80 1
    9 1 MINT    | testhardchan                       | 9 0
  `),
  // As INMOS's ftest expects.
  ...rows(
    `#4BBBBBB4 | teststs; testlds | #0BBBBBB4
     #B444444B | teststs; testlds; testerr; stl 0 | #9444444B`,
    ["t414", "t800"],
  ),
  ...rows(
    `#4BBBBBB4 | teststs; testlds | #4BBBBBB4
     #B444444B | teststs; testlds; testerr; stl 0 | #B444444B`,
    ["t400", "t425", "t426", "t801", "t805"],
  ),
  ...rows("#4BBBBBB4 | teststs; clrhalterr; ldc 0; teststs; testlds | 0"),
  { name: "start resets the chip", source: "say 1; start; say 2", log: "1" },
  ...(
    [
      ["dup", "t414"],
      ["fpadd", "t425"],
      ["pop", "t800"],
      ["gtu", "t805"],
      ["seterr", "t9000"],
    ] as const
  ).map(([source, chip]) => ({
    name: `${source} is illegal on a chip that lacks it`,
    on: [chip],
    source,
    halt: "IllegalInstruction",
  })),
];

/** Registers of §15.4, and the events of §12.2. test/machine has their effects. */
export const CONFIGURATION = rows(`
  9 #1001             | ldconf                                        | 9 300
  9 Y #4110           | stconf; ldc #4110; ldconf                     | 9 Y
  #7777               | ldconf                                        |       | IntegerError
  1 #1001             | stconf                                        |       | IntegerError
  9 0 MINT+#20        | setchmode; get MINT+#24                       | 9 #80000001
  2 MINT+#20          | setchmode                                     |       | IntegerError
  MINT+#24            | ldchstatus                                    | MINT 1
  X                   | ldchstatus                                    |       | IntegerError
`);

export const CODE_AND_MEMORY: Case[] = [
  {
    name: "a store changes the very next instruction",
    source: "ldc #47; ldc next; sb; next: ldc 1",
    stack: "7",
  },
  {
    name: "a store changes a prefix in a loop that has been running",
    source: `ldc 0; stl 0; ldc 4; stl 1
      again: ldc #10; call note; ldl 0; adc #22; ldc again; sb; ldlp 0; lend again`,
    log: "#10, #20, #30, #40",
  },
  {
    name: "a move replaces a procedure that has been called",
    source: `call f; ldc g; ldc f; ldc 1; move; call f; stopp
      f: ldc 1; call note; ret
      g: ldc 2`,
    log: "1, 2",
  },
  {
    name: "a message replaces a procedure that has been called",
    source: `put X, MINT; call f; spawn P, sender; ldc f; ldc X; ldc 1; in; call f; stopp
      sender: ldc X; ldc #42; outbyte; stopp
      f: ldc 1; call note; ret`,
    log: "1, 2",
  },
  {
    name: "external memory repeats at its size",
    on: CLASSIC,
    source: "put X + #10000, 5; show X; show X + #40000000; show X - MINT",
    log: "5, 5, 5",
  },
  {
    name: "on-chip memory does not repeat",
    on: CLASSIC,
    source: "put MINT + #100, 1; put MINT + #10100, 2; show MINT + #100; show MINT + #20100",
    log: "1, 2",
  },
  {
    name: "a store to a repeat of some code changes it",
    on: CLASSIC,
    source: "call f; ldc #42; ldc f + #10000; sb; call f; stopp; f: ldc 1; call note; ret",
    log: "1, 2",
  },
  ...["get MINT + #10000", "put MINT + #10000, 1", "ldc MINT + #10000; gcall"].map((source) => ({
    name: `${source} is beyond a T9000's memory`,
    on: T9000,
    source,
    halt: "memory",
  })),
];
