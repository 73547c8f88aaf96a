/** The requests by which a guest learns of its command line, its variables and its server. */
import { bytesOfText } from "../../base/byte-text.js";
import { utf8Bytes } from "../../base/bytes.js";
import type { Answer } from "../host-server.js";
import { MAX_ITEM_BYTES, MAX_READ_BYTES, success, truncated, verdict } from "./answers.js";
import { commandArguments, type Environment } from "./environment.js";
import type { HostIdentity } from "./host-identity.js";
import { countBytes, MAX_PACKET_BYTES, MAX_STRING_BYTES, Refusal } from "./protocol.js";
import { type Request, Result, Tag, wordBytes } from "./protocol.js";

const MAJOR_VERSION = 1;
const MINOR_VERSION = 50;
const SERVER_NAME = `iserver ${MAJOR_VERSION}.${MINOR_VERSION} (t9000)`;
/** The IMS B008, in VERSION's list of boards. */
const BOARD = 2;

/** What GETINFO can be asked. */
enum Item {
  SwitchCharacter = 1,
  Newline,
  StderrRedirection,
  ServerName,
  MajorVersion,
  MinorVersion,
  PacketSize,
}

/** Undefined for a request of another kind. */
export function describeEnvironment(
  tag: Tag,
  request: Request,
  environment: Environment,
  identity: HostIdentity,
): Answer | undefined {
  switch (tag) {
    case Tag.GetEnv:
      return wholeVariable(environment, request.text());
    case Tag.Translate:
      return partOfVariable(environment, request.word(), request.count(), request.text());
    case Tag.Command: {
      const line = request.byte() ? environment.wholeCommand : environment.guestCommand;
      return success([], bytesOfText(line));
    }
    case Tag.CommandArg:
      return argument(environment, request.count(), request.count());
    case Tag.Version: {
      const version = 10 * MAJOR_VERSION + Math.floor(MINOR_VERSION / 10);
      return success([version, identity.machine, identity.system, BOARD]);
    }
    case Tag.GetInfo:
      return information(identity, request.byte());
    default:
      return undefined;
  }
}

function variable({ variables }: Environment, name: string): Uint8Array {
  const value = variables.get(name);
  if (value === undefined) throw new Refusal();
  return bytesOfText(value);
}

function wholeVariable(environment: Environment, name: string): Answer {
  const value = variable(environment, name);
  if (value.length <= MAX_STRING_BYTES) return success([], value);
  throw new Refusal(
    Result.Failure,
    `${name} is too long for the guest, which can take ${MAX_STRING_BYTES} bytes`,
  );
}

/** The reply begins with the whole value's length. */
function partOfVariable(
  environment: Environment,
  offset: number,
  count: number,
  name: string,
): Answer {
  const value = variable(environment, name);
  if (offset < 0) return verdict(false);
  const end = offset + Math.min(count, MAX_READ_BYTES - 4);
  return success(wordBytes(value.length), value.subarray(offset, end));
}

function argument(environment: Environment, index: number, most: number): Answer {
  const words = commandArguments(environment);
  if (index >= words.length || most > MAX_ITEM_BYTES) return verdict(false);
  const { text, isForServer } = words[index];
  return truncated([...countBytes(words.length), Number(isForServer)], bytesOfText(text), most);
}

function information(identity: HostIdentity, item: Item): Answer {
  switch (item) {
    case Item.SwitchCharacter:
      return success([identity.switchCharacter.charCodeAt(0)]);
    case Item.Newline:
      return success([], Uint8Array.from(identity.newline));
    case Item.StderrRedirection:
      return success([Number(identity.canRedirectStderr)]);
    case Item.ServerName:
      return success([], utf8Bytes(SERVER_NAME));
    case Item.MajorVersion:
      return success(wordBytes(MAJOR_VERSION));
    case Item.MinorVersion:
      return success(wordBytes(MINOR_VERSION));
    case Item.PacketSize:
      return success(wordBytes(MAX_PACKET_BYTES));
    default:
      return verdict(false);
  }
}
