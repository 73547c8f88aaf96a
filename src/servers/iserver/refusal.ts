/** A request that the host will not or cannot carry out. The guest is told, and runs on. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  /** `notice` is for the user, when it is our rule and not the file system that refuses. */
  constructor(readonly notice?: string) {
    super(notice);
  }
}
