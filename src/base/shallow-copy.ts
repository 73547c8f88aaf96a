type Numbers = Int32Array | Float64Array;

/** A quick copy of the fields of some small objects and the contents of some short arrays. */
export class ShallowCopy {
  private readonly fields: readonly object[];
  private readonly contents: readonly Numbers[];

  constructor(
    private readonly objects: readonly object[],
    private readonly arrays: readonly Numbers[],
  ) {
    this.fields = objects.map((object) => ({ ...object }));
    this.contents = arrays.map((array) => array.slice());
  }

  save(): void {
    this.objects.forEach((object, index) => Object.assign(this.fields[index], object));
    this.arrays.forEach((array, index) => this.contents[index].set(array));
  }

  restore(): void {
    this.objects.forEach((object, index) => Object.assign(object, this.fields[index]));
    this.arrays.forEach((array, index) => array.set(this.contents[index]));
  }
}
