/** Board files: a T9000's external memory in a person's terms. See docs/boards.md. */
import type { FileSystem } from "../base/file-system.js";
import { setting } from "../base/setting.js";
import { LINE_BYTES } from "../cache/lines.js";
import { BOOT_BANK_BASE, BOOT_BANK_BYTES } from "../chip/boot-bank.js";
import { CONFIGURATION_REGISTERS } from "../chip/configuration-registers.js";
import { addressOf } from "../chip/configuration.js";
import { InputError, refuse } from "../base/input-error.js";
import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../chip/memory.js";
import { hex, MOST_NEG } from "../chip/words.js";
import { isRam, mainMemoryBytes, memorySettings, spanOf } from "../machine/board.js";
import type { Board, BankWiring, RegisterSetting } from "../machine/board.js";
import { largest, type FieldName } from "../pmi/fields.js";
import { BANK_NUMBERS, MIN_CAS_CYCLES } from "../pmi/pmi.js";
import { readBinaryFile } from "./binary-file.js";
import { boardSchema, type BankEntry, type BoardFile } from "./board-schema.js";
import { BOARD_KEY, NETWORK_KEY, refuseKind, textOf, YAML_NAME } from "./file-kinds.js";
import { pathFrom } from "./find-file.js";
import { romImageIn } from "./rom-text.js";
import { KILOBYTE, readSize } from "../base/size.js";
import type { YamlPath } from "./yaml-outline.js";
import { MAX_YAML_BYTES, parseYaml, type YamlFile } from "./yaml.js";

const SHIPPED_BOARDS = ["sram", "dram"];
const NAME_A_BOARD = `Name a board file (YAML), or ${SHIPPED_BOARDS.join(" or ")}.`;
const NANOSECONDS: Record<string, number> = { ns: 1, us: 1000, µs: 1000, μs: 1000 };
const DRAM_KEYS = ["ras", "precharge", "page"] as const;

export interface BoardOptions {
  /** Turns times into cycles. */
  readonly clockMHz: number;
  /** In place of the size of the bank at MostNeg. */
  readonly memoryBytes?: number;
}

export function isShippedBoard(name: string): boolean {
  return SHIPPED_BOARDS.includes(name.toLowerCase());
}

/** `name` is a file, or else one of the boards that are shipped. */
export function readBoard(files: FileSystem, name: string, options: BoardOptions): Board {
  const { paths } = files;
  const path = isShippedBoard(name)
    ? paths.join(files.packageFolder, "boards", `${name.toLowerCase()}.yaml`)
    : name;
  if (!files.stat(path)) refuse(name, `there is no such board. ${NAME_A_BOARD}`);
  return new BoardReader(files, path, options).read();
}

function readBoardFile(files: FileSystem, path: string): YamlFile<BoardFile> {
  const bytes = readBinaryFile(files, path);
  const text = textOf(path, bytes, "a board file", NAME_A_BOARD);
  try {
    if (bytes.length > MAX_YAML_BYTES) refuse(path, "a board file may hold at most 1M.");
    return parseYaml(path, text, boardSchema());
  } catch (error) {
    const isOtherKind = YAML_NAME.test(path) ? NETWORK_KEY.test(text) : !BOARD_KEY.test(text);
    if (!(error instanceof InputError && isOtherKind)) throw error;
    refuseKind(path, bytes, "a board file", NAME_A_BOARD);
  }
}

class BoardReader {
  private readonly file: YamlFile<BoardFile>;

  constructor(
    private readonly files: FileSystem,
    private readonly path: string,
    private readonly options: BoardOptions,
  ) {
    this.file = readBoardFile(files, path);
  }

  read(): Board {
    const { banks, cache, bootRom } = this.file.data;
    const board: Board = {
      parts: banks.map((bank, index) => this.part(bank, ["banks", index])),
      cache,
      refresh: this.refresh(),
      bootRom:
        bootRom === undefined ? undefined : this.image(bootRom, BOOT_BANK_BYTES, ["bootRom"]),
      registers: this.registers(),
    };
    board.parts.forEach((part, index) => this.checkPlace(part, board.parts.slice(0, index)));
    const mainBytes = mainMemoryBytes(board);
    const allBytes = board.parts.reduce((sum, { bytes }) => sum + bytes, 0);
    const hasMain = mainBytes >= MIN_MEMORY_BYTES && mainBytes % KILOBYTE === 0;
    this.require(hasMain, ["banks"], "put 16K or more of RAM, in whole kilobytes, at 0x80000000");
    this.require(allBytes <= MAX_MEMORY_BYTES, ["banks"], "together they may hold at most 1G");
    this.checkDecoding(board, mainBytes);
    return board;
  }

  private part(bank: BankEntry, at: YamlPath): BankWiring {
    const { kind, width, waitStates, cached: isCached = kind !== "device" } = bank;
    this.checkKeys(bank, isCached, at);
    const address = this.word(bank.address, [...at, "address"]);
    const size = this.size(bank.size, [...at, "size"]);
    const bytes = address === MOST_NEG ? (this.options.memoryBytes ?? size) : size;
    const time = (key: "cas" | "ras" | "precharge" | "busRelease", name: FieldName, least = 0) =>
      this.cycles(bank[key] ?? least, name, least, [...at, key]);
    const pageBytes = bank.page === undefined ? undefined : this.size(bank.page, [...at, "page"]);
    const isPage = pageBytes === undefined || Number.isInteger(Math.log2(pageBytes));
    this.require(isPage, [...at, "page"], "give a power of two, such as 4K");
    return {
      kind,
      address,
      bytes,
      width,
      isCached,
      waitStates,
      pageBytes,
      cas: time("cas", "CASTime", MIN_CAS_CYCLES),
      ras: time("ras", "RASTime", kind === "dram" ? 1 : 0),
      precharge: time("precharge", "PrechargeTime"),
      busRelease: time("busRelease", "BusReleaseTime"),
      image: bank.image === undefined ? undefined : this.image(bank.image, bytes, [...at, "image"]),
    };
  }

  private checkKeys(bank: BankEntry, isCached: boolean, at: YamlPath): void {
    const { kind, width } = bank;
    for (const [owner, keys] of [["dram", DRAM_KEYS] as const, ["rom", ["image"]] as const]) {
      for (const key of keys) {
        const reason = kind === owner ? `a ${kind} needs this. Add it` : `only a ${owner} has this`;
        this.require((kind === owner) === (bank[key] !== undefined), [...at, key], reason);
      }
    }
    const place = [...at, "width"];
    this.require(kind !== "dram" || width >= 32, place, "DRAM is 32 or 64 bits wide");
    this.require(isCached || width < 64, place, "a 64-bit bank is always cached. Give 32 or less");
    this.require(!isCached || kind !== "device", [...at, "cached"], "a device cannot be cached");
    const hasCache = this.file.data.cache !== "none";
    this.require(hasCache || width < 64, place, "a 64-bit bank needs a cache, and there is none");
  }

  private checkPlace(part: BankWiring, earlier: readonly BankWiring[]): void {
    const at = ["banks", earlier.length, "address"];
    const span = spanOf(part);
    const end = part.address + span;
    const multiple = `give a multiple of the bank's size, ${hex(span)}. Hexadecimal begins with 0x`;
    this.require(part.address % span === 0, at, multiple);
    const other = earlier.findIndex(
      (it) => it.address < end && it.address + spanOf(it) > part.address,
    );
    const isResized = [part, earlier[other]].some((it) => it?.address === MOST_NEG);
    const cure =
      isResized && this.options.memoryBytes
        ? `give less ${setting("memoryBytes")}`
        : "make it smaller";
    this.require(other < 0, at, `this overlaps banks[${other}]. Move one, or ${cure}`);
    const hidesRom = this.file.data.bootRom !== undefined && end > BOOT_BANK_BASE;
    this.require(!hidesRom, at, `this hides the boot ROM. End it below ${hex(BOOT_BANK_BASE)}`);
  }

  /** Registers that are given outright must leave main memory in place, for the loader. */
  private checkDecoding(board: Board, mainBytes: number): void {
    const settings = new Map(memorySettings(board));
    board.parts.forEach((part, index) => {
      if (!isRam(part) || part.address >= MOST_NEG + mainBytes) return;
      const within = spanOf(part) - 1;
      const answers = BANK_NUMBERS.map((bank) => {
        const mask = settings.get(`Mask${bank}`) ?? 0;
        const differs = (settings.get(`Address${bank}`) ?? 0) ^ part.address;
        if (mask === 0 || (differs & mask & ~within) !== 0) return "never";
        return (mask & within) === 0 ? "always" : "at times";
      });
      const first = answers.findIndex((answer) => answer !== "never");
      const reason = `these hide main memory in banks[${index}]. Place it by its address and size`;
      this.require(first === index && answers[index] === "always", ["registers"], reason);
    });
  }

  private refresh(): Board["refresh"] {
    const { refresh, banks } = this.file.data;
    const hasDram = banks.some(({ kind }) => kind === "dram");
    const reason = hasDram ? "DRAM needs this. Add its interval and time" : "no bank is a dram";
    this.require(hasDram === (refresh !== undefined), ["refresh"], reason);
    if (!refresh) return undefined;
    const cycles = this.cycles(refresh.time, "RefreshTime", 1, ["refresh", "time"]);
    const at = ["refresh", "interval"];
    // It is safe to refresh more often than asked, as a fast clock must.
    const shorten = (exact: number): number =>
      Math.min(Math.floor(exact), largest("RefreshInterval"));
    const interval = this.cycles(refresh.interval, "RefreshInterval", 1, at, shorten);
    this.require(interval > cycles, at, "this must be longer than a refresh");
    return { interval, cycles };
  }

  private registers(): RegisterSetting[] {
    return Object.entries(this.file.data.registers ?? {}).map(([written, value]) => {
      const at = ["registers", written];
      const register = CONFIGURATION_REGISTERS.find(
        ({ name, lock, address, access }) =>
          name.toLowerCase() === written.toLowerCase() &&
          lock === addressOf("PMIWriteLock") &&
          address !== lock &&
          access === "R/W",
      );
      if (register) return [register.name, this.word(value, at)];
      throw this.file.refuse(at, "name a register of the PMI, such as TimingControl0.");
    });
  }

  /** A time is rounded to whole cycles, on the safe side. */
  private cycles(
    value: number | string,
    name: FieldName,
    least: number,
    at: YamlPath,
    round = Math.ceil,
  ): number {
    const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(ns|[uµμ]s|cycles?)?$/i.exec(String(value)) ?? [];
    const nanoseconds = NANOSECONDS[unit?.toLowerCase()];
    const { clockMHz } = this.options;
    const cycles = nanoseconds
      ? Math.max(least, round((Number(digits) * nanoseconds * clockMHz) / 1000))
      : Number(digits);
    const most = largest(name);
    const range = `${least} to ${most} cycles, or up to ${Math.floor((most * 1000) / clockMHz)}ns`;
    const fits = Number.isInteger(cycles) && cycles >= least && cycles <= most;
    this.require(fits, at, `give ${range} at ${clockMHz} MHz, which is what ${name} can hold`);
    return cycles;
  }

  private word(value: number | string, at: YamlPath): number {
    const word = typeof value === "number" ? value : readSize(value.replaceAll("_", ""));
    const isWord = Number.isInteger(word) && word >= MOST_NEG && word < 2 ** 32;
    this.require(isWord, at, "give a 32-bit word, such as 0x80000000");
    return word | 0;
  }

  private size(value: number | string, at: YamlPath): number {
    const bytes = readSize(String(value));
    const isSize = bytes > 0 && bytes % LINE_BYTES === 0 && bytes <= MAX_MEMORY_BYTES;
    this.require(isSize, at, `give a multiple of ${LINE_BYTES} bytes up to 1G, such as 4M`);
    return bytes;
  }

  private image(name: string, capacity: number, at: YamlPath): Uint8Array {
    const { files } = this;
    let image: Uint8Array;
    try {
      const path = pathFrom(files, files.paths.dirname(this.path), name);
      image = romImageIn(path, readBinaryFile(files, path));
    } catch (error) {
      throw error instanceof InputError ? this.file.refuse(at, error.message) : error;
    }
    const reason = `the image is ${image.length} bytes, and the ROM holds ${capacity}`;
    this.require(image.length <= capacity, at, reason);
    return image;
  }

  private require(holds: boolean, at: YamlPath, reason: string): void {
    if (!holds) throw this.file.refuse(at, `${reason}.`);
  }
}
