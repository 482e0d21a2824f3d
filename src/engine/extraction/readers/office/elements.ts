import { childElements, type XmlElement } from '../../../../sdk/text/xml-tree.js';

/** By its name without a prefix, since each file chooses its own prefixes. */
export function attribute(element: XmlElement | undefined, name: string): string | undefined {
  if (!element) return undefined;
  for (const key in element.attributes) {
    const isMatch = key === name || (key.endsWith(name) && key.at(-name.length - 1) === ':');
    if (isMatch) return element.attributes[key];
  }
  return undefined;
}

export function findChildren(parent: XmlElement | undefined, name: string): XmlElement[] {
  return childElements(parent).filter((child) => child.name === name);
}

/** In document order. What lies inside a match is not searched. */
export function findDescendants(parent: XmlElement | undefined, name: string): XmlElement[] {
  return childElements(parent).flatMap((child) =>
    child.name === name ? child : findDescendants(child, name),
  );
}

export function allText(node: XmlElement | string | undefined): string {
  return typeof node === 'object' ? node.children.map(allText).join('') : (node ?? '');
}
