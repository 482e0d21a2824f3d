import { findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import type { Relationship, ZipPackage } from '../office/zip-package.js';

/** A part of an Office Open XML package, and the way to the parts that it refers to. */
export class Part {
  private cachedRelationships?: Map<string, Relationship>;

  constructor(
    readonly zip: ZipPackage,
    readonly path: string,
  ) {}

  static findMain(zip: ZipPackage, usualPath: string): Part {
    return new Part(zip, zip.findRelated('', 'officeDocument') ?? usualPath);
  }

  private get relationships(): Map<string, Relationship> {
    return (this.cachedRelationships ??= this.zip.relationships(this.path));
  }

  read(take?: Parameters<ZipPackage['xml']>[1]): XmlElement {
    const root = this.zip.xml(this.path, take);
    if (!root) throw new Error(`its part ${this.path} is missing`);
    return root;
  }

  /** The part that an element names by a relationship's id. */
  follow(element: XmlElement | undefined, name = 'id'): Part {
    const target = this.findRelationship(element, name)?.target;
    if (!target) throw new Error(`a part that ${this.path} refers to is missing`);
    return new Part(this.zip, target);
  }

  /** The address outside the package that an element links to. */
  findLink(element: XmlElement | undefined): string | undefined {
    const found = element && this.findRelationship(element, 'id');
    return found?.isExternal ? found.target : undefined;
  }

  related(type: string): Part[] {
    return [...this.relationships.values()]
      .filter((found) => found.type === type && this.zip.has(found.target))
      .map(({ target }) => new Part(this.zip, target));
  }

  // The prefix matters: a slide has both an `id` and an `r:id`.
  private findRelationship(element: XmlElement | undefined, name: string) {
    const found = Object.entries(element?.attributes ?? {}).find(([key]) =>
      key.endsWith(`:${name}`),
    );
    return found && this.relationships.get(found[1]);
  }
}

export function findPath(root: XmlElement | undefined, ...names: string[]): XmlElement | undefined {
  return names.reduce(findChild, root);
}

export function isOn(value: string | undefined): boolean {
  return value === '1' || value === 'true';
}

export function isOff(value: string | undefined): boolean {
  return value === '0' || value === 'false';
}
