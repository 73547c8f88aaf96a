/** Binds channels and constants to the parameters of each processor's program. */
import { type Place, refuse } from "../../base/input-error.js";
import { suggest } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { type Carriers, linkChannel } from "./carriers.js";
import type {
  ChannelDescription,
  Network,
  ParameterEnd,
  ProcessorDescription,
} from "../../formats/network/description.js";
import { checkLimit } from "../../formats/network/limits.js";
import { entry } from "../../base/lists.js";
import {
  type ChannelParameter,
  findParameter,
  type Parameter,
  protocolsClash,
} from "../parameters.js";
import type { Argument, Channel, ChannelDirection } from "../plan.js";
import type { Programs } from "./programs.js";
import { valueArgument } from "./values.js";

/** On the host's node, channels of these names need no binding. */
const HOST_CHANNELS = new Map<string, ChannelDirection>([
  ["fs", "input"],
  ["ts", "output"],
]);

interface Bound {
  readonly channel: Channel;
  readonly place: Place;
}

export class Binder {
  /** One for each line at most. */
  readonly warnings = new Map<Place, string>();
  /** By device, parameter and index. */
  private readonly bound: Map<Parameter, Map<number, Bound>>[];
  private readonly hostUses = new Map<ChannelDirection, Place>();

  constructor(
    private readonly description: Network,
    private readonly programs: Programs,
    private readonly carriers: Carriers,
  ) {
    const { devices, channels = [], path } = description;
    checkLimit(path, "channels", channels.length);
    this.bound = devices.map(() => new Map());
    for (const channel of channels) this.connect(channel);
  }

  argumentsOf(device: number, processor: ProcessorDescription): Argument[] {
    const values = new Map(
      processor.values?.map((given) => {
        const parameter = this.parameterOf(device, given.name, given.place);
        if (parameter.kind === "value") return [parameter, given];
        refuse(given.place, `${processor.name}.${parameter.name} does not take a value.`);
      }),
    );
    const loaded = this.programs.byDevice[device];
    if (!loaded) return [];
    if (!loaded.parameters) return this.standardArguments(device);
    return loaded.parameters.map((parameter): Argument => {
      const { name } = parameter;
      if (parameter.kind === "memory") return { kind: "memory", name };
      if (parameter.kind === "channel") return this.channelArgument(device, parameter);
      const { value = parameter.otherwise, place = processor.place } = values.get(parameter) ?? {};
      if (value !== undefined) return valueArgument(parameter, value, place);
      refuse(place, `${processor.name}.${name} has no value. Add it to the node's values.`);
    });
  }

  /** The channels of the host's link, or else of link 0, and free memory. */
  private standardArguments(device: number): Argument[] {
    const { host } = this.description;
    const [kind, link] =
      host?.device === device ? ["host" as const, host.link] : ["link" as const, 0];
    const channels = [...HOST_CHANNELS].map(([name, direction]): Argument => ({
      kind: "channel",
      name,
      channel: linkChannel(kind, link, direction),
    }));
    return [...channels, { kind: "memory", name: "memory" }];
  }

  private connect({ from, to, place }: ChannelDescription): void {
    if (typeof from === "object" && typeof to === "object") {
      const binds = [this.slot(from, "output", place), this.slot(to, "input", place)];
      this.compareProtocols(from, to, place);
      this.carriers.between(from.device, to.device, place).forEach((end, at) => binds[at](end));
      return;
    }
    const [end, other, direction] =
      typeof from === "object" ? [from, to, "output" as const] : [to, from, "input" as const];
    if (typeof end !== "object") refuse(place, "one end of a channel must be a node's parameter.");
    const bind = this.slot(end, direction, place);
    if (other === "host") bind(this.hostChannel(end.device, direction, place));
    else bind(this.carriers.internal(end.device));
  }

  private compareProtocols(from: ParameterEnd, to: ParameterEnd, place: Place): void {
    const [sender, receiver] = [from, to].map(
      ({ device, parameter }) => this.parameterOf(device, parameter, place) as ChannelParameter,
    );
    if (this.warnings.has(place) || !protocolsClash(sender.protocol, receiver.protocol)) return;
    this.warnings.set(
      place,
      `${place}: ${this.nameOf(from.device, sender)} sends ${sender.protocol}, ` +
        `but ${this.nameOf(to.device, receiver)} takes ${receiver.protocol}.`,
    );
  }

  private hostChannel(device: number, direction: ChannelDirection, place: Place): Channel {
    const { host, devices } = this.description;
    if (host?.device !== device) {
      refuse(place, `the host is not cabled to ${devices[device].name}. Name that node as 'host'.`);
    }
    const earlier = this.hostUses.get(direction);
    if (earlier) refuse(place, `the host has one channel each way, and ${earlier} takes this one.`);
    this.hostUses.set(direction, place);
    return linkChannel("host", host.link, direction);
  }

  /** Checks that this end is free and of the right sort, and gives the means to fill it. */
  private slot(end: ParameterEnd, direction: ChannelDirection, place: Place) {
    const parameter = this.parameterOf(end.device, end.parameter, place);
    const name = this.nameOf(end.device, parameter);
    if (parameter.kind !== "channel") refuse(place, `${name} is not a channel.`);
    const { length, direction: used = direction } = parameter;
    const { index = 0 } = end;
    if (used !== direction) refuse(place, `${name} is an ${used}. Turn the arrow round.`);
    if (length === undefined && end.index !== undefined) {
      refuse(place, `${name} is one channel, not an array. Remove the subscript.`);
    }
    if (length !== undefined && end.index === undefined) {
      refuse(place, `${name} is an array of channels. Choose one, as in ${name}[0].`);
    }
    if (index < 0 || (typeof length === "number" && index >= length)) {
      refuse(place, `${name} has no element ${index}.`);
    }
    const elements = entry(this.bound[end.device], parameter, () => new Map<number, Bound>());
    return (channel: Channel): void => {
      const earlier = elements.get(index)?.place;
      if (earlier) {
        const element = this.nameOf(end.device, parameter, index);
        refuse(place, `${element} is bound twice: ${earlier} binds it too.`);
      }
      elements.set(index, { channel, place });
    };
  }

  private channelArgument(device: number, parameter: ChannelParameter): Argument {
    const { name, length } = parameter;
    const { place } = this.description.devices[device];
    const elements = this.bound[device].get(parameter);
    const element = (index: number): Channel =>
      elements?.get(index)?.channel ??
      refuse(
        place,
        `the channel ${this.nameOf(device, parameter, index)} is unbound. ` +
          `Add it to the channels, with 'none' at its far end if it is not used.`,
      );
    if (length === undefined) {
      const direction = HOST_CHANNELS.get(name.toLowerCase());
      const isImplied = direction && !elements && this.description.host?.device === device;
      const channel = isImplied ? this.hostChannel(device, direction, place) : element(0);
      return { kind: "channel", name, channel };
    }
    // An open array with a gap has a missing index below its size.
    const count = length === "open" ? Math.max(1, elements?.size ?? 0) : length;
    const channels: Channel[] = [];
    while (channels.length < count) channels.push(element(channels.length));
    return { kind: "channels", name, channels, isOpen: length === "open" };
  }

  private parameterOf(device: number, wanted: string, place: Place): Parameter {
    const { name } = this.description.devices[device];
    const loaded = this.programs.byDevice[device];
    if (!loaded) refuse(place, `${name} has no program, and so no parameter ${quote(wanted)}.`);
    const { parameters = [], program } = loaded;
    const found = findParameter(parameters, wanted);
    if (found) return found;
    const names = parameters.map((parameter) => parameter.name);
    const known = loaded.parameters ? `It takes (${names.join(", ")}).` : "Declare it with .param.";
    refuse(
      place,
      `${program.path}, which ${name} runs, has no parameter ${quote(wanted)}. ` +
        suggest(wanted, names, known),
    );
  }

  private nameOf(device: number, { name, length }: Parameter, index?: number): string {
    const subscript = length === undefined || index === undefined ? "" : `[${index}]`;
    return `${this.description.devices[device].name}.${name}${subscript}`;
  }
}
